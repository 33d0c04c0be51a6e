// Which operations of an OpenAPI spec a run tested. The JSON report holds this as it is.
import { counted, grouped } from '../support/text.ts';
import { Problem } from './diagnostic.ts';

export interface OperationCoverage {
  /** Such as `GET /orders/{id}`. */
  name: string;
  tags: string[];
  covered: boolean;
  /** Why `openapi-smoke` did not request it. */
  untestedReason?: string;
  /** It was requested, and no request for it passed. */
  failed?: boolean;
  /** The variables that would let `openapi-smoke` request it. */
  unsetVariables?: string[];
}

export interface Coverage {
  /** Without the excluded ones. */
  operations: OperationCoverage[];
  /** How many requests matched an operation, excluded ones too. */
  matched: number;
  /** The `min-coverage` percentage. */
  least: number;
  /** `openapi-smoke` was on, so a run of nothing but a login has tested nothing. */
  hasSmoke?: boolean;
}

export function countCovered(operations: OperationCoverage[]): number {
  return operations.filter((operation) => operation.covered).length;
}

/** Rounded down, so that 100 means all. With no operations it is 0: nothing was shown to work. */
export function coveragePercent({ operations }: Pick<Coverage, 'operations'>): number {
  return operations.length === 0 ? 0 : Math.floor((100 * countCovered(operations)) / operations.length);
}

/** How much a shard knows of an operation. */
function rankOf({ covered, failed, untestedReason }: OperationCoverage): number {
  return covered ? 3 : failed ? 2 : Number(untestedReason !== undefined);
}

/** Joins the shards of one run. */
export function mergeCoverage(all: Coverage[]): Coverage {
  const byName = new Map<string, OperationCoverage>();
  for (const operation of all.flatMap((coverage) => coverage.operations)) {
    const known = byName.get(operation.name);
    if (!known || rankOf(operation) > rankOf(known)) byName.set(operation.name, operation);
  }
  return {
    operations: [...byName.values()],
    matched: all.reduce((sum, coverage) => sum + coverage.matched, 0),
    hasSmoke: all.some(({ hasSmoke }) => hasSmoke) || undefined,
    least: all.reduce((highest, coverage) => Math.max(highest, coverage.least), 0),
  };
}

/** What fails a whole run. A single shard has too little to go by. */
export function coverageErrors(coverage: Coverage): Problem[] {
  const { operations, matched, least } = coverage;
  if (matched === 0) {
    return [
      new Problem('no request matched an operation of the OpenAPI spec, so nothing was checked', {
        hint: 'Set openapi-base to the URL that the paths of the spec start from.',
      }),
    ];
  }
  const percent = coveragePercent(coverage);
  if (percent >= least) return [];
  const share = `${grouped(countCovered(operations))} of ${counted(operations.length, 'operation')}`;
  return [
    new Problem(`coverage is ${percent}% (${share}), below the min-coverage of ${least}%`, {
      hint: 'Test more operations, or name those that need no test in openapi-exclude.',
    }),
  ];
}

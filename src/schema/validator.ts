// Validates JSON against one schema. `#@schema` and OpenAPI both come here.
import { Problem } from '../model/diagnostic.ts';
import type { JsonDocument } from '../model/json-document.ts';
import { withinTimeLimit } from '../model/time-limit.ts';
import { counted } from '../support/text.ts';
import type { Compiler, SchemaError } from './compile.ts';
import { Evaluation, OutOfSteps } from './evaluation.ts';
import { toFinding, type SchemaFinding } from './messages.ts';
import type { Mismatch } from './mismatches.ts';
import type { SchemaNode } from './node.ts';

const MAX_PROBLEMS_SHOWN = 20;
/** Starting a timer costs more than validating a small body, so one is first tried within a count of steps. */
const SMALL_TEXT = 20_000;
const UNTIMED_STEPS = 100_000_000;

export interface Validation {
  findings: SchemaFinding[];
  /** The invalid keywords, which are not checked, in the schemas that the body led to. */
  schemaErrors: SchemaError[];
}

interface Evaluated {
  mismatches: Mismatch[];
  schemaErrors: SchemaError[];
}

/** Throws a problem if the body could not be validated. With `each item`, the body is a list of what the schema describes. */
export async function validateJson(
  compiler: Compiler,
  node: SchemaNode,
  document: JsonDocument,
  target: 'whole' | 'each item' = 'whole',
): Promise<Validation> {
  const reference = { $ref: compiler.idOf(node) };
  const evaluate = (steps?: number): Evaluated | undefined => {
    const evaluation = new Evaluation(compiler, steps);
    try {
      const mismatches = evaluation.run(target === 'whole' ? reference : { items: reference }, document.root);
      return { mismatches, schemaErrors: [...evaluation.used].flatMap(({ schemaErrors }) => schemaErrors) };
    } catch (error) {
      if (error instanceof OutOfSteps) return undefined;
      if (!(error instanceof RangeError)) throw error;
      throw new Problem(
        `the schema at ${node.place()} refers to itself without end, or the body is too deep for it`,
      );
    }
  };
  const untimed = document.text.length <= SMALL_TEXT ? evaluate(UNTIMED_STEPS) : undefined;
  const { mismatches, schemaErrors } =
    untimed ?? ((await withinTimeLimit('the schema', () => evaluate)) as Evaluated);
  const findings = mismatches.map((mismatch) =>
    toFinding(mismatch, compiler.originOf(mismatch.schema), document),
  );
  return { findings: await Promise.all(findings), schemaErrors };
}

/** Leaves out repeats, which schemas that are joined by `allOf` often cause, and the end of a very long list. */
export function problemsToShow(problems: Problem[]): Problem[] {
  const distinct = [...new Map(problems.map((problem) => [problem.message, problem])).values()];
  const more = distinct.length - MAX_PROBLEMS_SHOWN;
  if (more <= 0) return distinct;
  return [
    ...distinct.slice(0, MAX_PROBLEMS_SHOWN),
    new Problem(`the body breaks ${counted(more, 'more rule')}`),
  ];
}

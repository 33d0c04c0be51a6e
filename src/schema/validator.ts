// Holds JSON against one schema. `#@schema` and OpenAPI both come here.
import { validate, type OutputUnit, type Schema } from '@cfworker/json-schema';
import { Problem } from '../model/diagnostic.ts';
import { describe, type Value } from '../model/value.ts';
import { counted } from '../support/text.ts';
import type { JsonDocument, Location } from '../model/json-document.ts';
import { withinTimeLimit } from '../model/time-limit.ts';
import type { Compiler, SchemaError, CompiledSchema } from './compile.ts';
import { MismatchReader, type Mismatch } from './mismatches.ts';
import type { SchemaNode } from './node.ts';
import { backtrackingOf, type Backtracking } from './patterns.ts';

const MAX_FAULTS_SHOWN = 10;
/** Schemas times characters of JSON. */
const SMALL_WORK = 2_000_000;
const FEW_PATTERN_STEPS = 500_000_000;
const SMALL_TEXT = 20_000;
const MAX_REF_CHAIN = 100;

/** How many schemas a value may be held against. Endless if the schema is recursive. */
function expandedWeight(unit: CompiledSchema, known: Map<CompiledSchema, number>, depth: number): number {
  const weight = depth > MAX_REF_CHAIN ? Infinity : known.get(unit);
  if (weight !== undefined) return weight;
  known.set(unit, Infinity);
  const sum = unit.uses.reduce((total, used) => total + expandedWeight(used, known, depth + 1), unit.weight);
  known.set(unit, sum);
  return sum;
}

function toJsonPath(location: Location): string {
  const steps = location.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return /^[A-Za-z_]\w*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
  });
  return `$${steps.join('')}`;
}

/** Says what is wrong at this path of the body. */
export type Wording = (path: string, rule: SchemaNode) => { message: string; hint?: string };

async function toProblem(
  { keys, expected, rule }: Mismatch,
  document: JsonDocument,
  word: Wording,
): Promise<Problem> {
  const location: (string | number)[] = [];
  let value = document.root;
  for (const key of keys) {
    location.push(Array.isArray(value) ? Number(key) : key);
    value = (value as Record<string, Value> | null)?.[key] ?? null;
  }
  const { message, hint } = word(toJsonPath(location), rule);
  const actual = describe(await document.exact(value, location));
  return new Problem(message, {
    expected,
    actual,
    hint,
    quotesBody: typeof value === 'object' && value !== null,
  });
}

/** The validator ran out of stack. */
export class EndlessSchema extends Problem {}

export class Validator {
  /** The keywords that are not checked. */
  readonly schemaErrors: SchemaError[];
  private readonly schema: Schema;
  private readonly weight: number;
  private readonly patterns: Backtracking[];

  /** Throws if a reference is broken. */
  constructor(
    private readonly compiler: Compiler,
    private readonly node: SchemaNode,
  ) {
    const units = compiler.compile(node);
    this.schema = compiler.lookup[units[0].id] as Schema;
    this.schemaErrors = units.flatMap((unit) => unit.schemaErrors);
    this.weight = expandedWeight(units[0], new Map(), 0);
    this.patterns = [...new Set(units.flatMap((unit) => unit.patterns))].map(backtrackingOf);
  }

  async findFaults(document: JsonDocument, word: Wording): Promise<Problem[]> {
    const work = (): Mismatch[] => this.findMismatches(document.root);
    const mismatches = this.isQuick(document.text.length)
      ? work()
      : await withinTimeLimit('the schema', () => work);
    const problems: Problem[] = [];
    for (const mismatch of mismatches.slice(0, MAX_FAULTS_SHOWN)) {
      problems.push(await toProblem(mismatch, document, word));
    }
    const more = mismatches.length - problems.length;
    if (more > 0) problems.push(new Problem(`the body has ${counted(more, 'more schema fault')}`));
    return problems;
  }

  /** Whether the check cannot take long on JSON of this length. Timing it would then cost more than it does. */
  private isQuick(length: number): boolean {
    const { weight, patterns } = this;
    if (length > SMALL_TEXT || weight * length > SMALL_WORK) return false;
    return patterns.every(({ factor, degree }) => weight * factor * length ** degree < FEW_PATTERN_STEPS);
  }

  private findMismatches(value: Value): Mismatch[] {
    const first = this.errorsOf(value, true);
    if (!first) {
      throw new EndlessSchema(
        `the schema at ${this.node.place()} refers to itself without end, or the body is too deep for it`,
      );
    }
    if (first.length === 0) return [];
    const all = new MismatchReader(this.compiler, this.schema).read(this.errorsOf(value, false) ?? first);
    // Schemas that are joined by `allOf` often repeat a rule.
    return [
      ...new Map(
        all.map((mismatch) => [JSON.stringify([mismatch.keys, mismatch.expected]), mismatch]),
      ).values(),
    ];
  }

  /** Undefined if the stack ran out, as it also does with very many errors. */
  private errorsOf(value: Value, stopsEarly: boolean): OutputUnit[] | undefined {
    try {
      return validate(value, this.schema, '2020-12', this.compiler.lookup, stopsEarly).errors;
    } catch (error) {
      if (error instanceof RangeError) return undefined;
      if (error instanceof URIError)
        throw new Problem('the name of a property is not valid Unicode, so the schema cannot be checked');
      throw error;
    }
  }
}

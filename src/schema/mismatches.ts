// Turns the validator's errors, which list every schema on the way and every alternative, into the few that matter.
import type { OutputUnit, Schema } from '@cfworker/json-schema';
import { cached } from '../support/lazy.ts';
import { percentDecode } from '../support/text.ts';
import { pointerSteps } from '../model/json-document.ts';
import type { Compiler } from './compile.ts';
import type { Members, SchemaNode } from './node.ts';

export interface Mismatch {
  /** The keys that lead to the value in the body. */
  keys: string[];
  expected: string;
  /** Where the rule is written. */
  rule: SchemaNode;
}

/** Errors that only say that a schema inside failed, whose own errors follow. */
const WRAPPERS = new Set(
  '$ref allOf if properties patternProperties additionalProperties unevaluatedProperties dependentSchemas prefixItems items additionalItems unevaluatedItems'.split(
    ' ',
  ),
);

const WORDING: Record<string, string> = {
  const: 'must be equal to constant: %',
  enum: 'must be equal to one of the allowed values: %',
  format: 'must match format %',
  pattern: 'must match pattern %',
  minLength: 'must have at least % characters',
  maxLength: 'must have at most % characters',
  minimum: 'must be >= %',
  maximum: 'must be <= %',
  exclusiveMinimum: 'must be > %',
  exclusiveMaximum: 'must be < %',
  multipleOf: 'must be a multiple of %',
  minItems: 'must have at least % items',
  maxItems: 'must have at most % items',
  uniqueItems: 'must have no item twice',
  contains: 'must contain an item that matches %',
  minContains: 'must contain at least % matching items',
  maxContains: 'must contain at most % matching items',
  minProperties: 'must have at least % properties',
  maxProperties: 'must have at most % properties',
  propertyNames: 'must have only names that match %',
  dependencies: 'must have what its properties depend on: %',
  dependentRequired: 'must have what its properties depend on: %',
  not: 'must not match %',
  oneOf: 'must match exactly one of the alternatives, but matches several',
};

const stepsOf = (location: string): string[] => pointerSteps(percentDecode(location));
const isInside = (inner: OutputUnit, outer: OutputUnit): boolean =>
  inner.keywordLocation.startsWith(`${outer.keywordLocation}/`);

/** A mismatch with what choosing among alternatives needs. */
type Finding = Mismatch & { keyword: string; types?: string[] };

/** A member that fails its own schema also counts as unevaluated, which would only mislead. */
function withoutEchoes(findings: Finding[]): Finding[] {
  const isUnevaluated = ({ rule }: Finding): boolean => rule.key.startsWith('unevaluated');
  const others = findings.filter((finding) => !isUnevaluated(finding));
  return others.length > 0 ? others : findings;
}

export class MismatchReader {
  private readonly holders = new Map<string, Schema>();

  constructor(
    private readonly compiler: Compiler,
    private readonly root: Schema,
  ) {}

  read(errors: OutputUnit[]): Finding[] {
    const findings: Finding[][] = [];
    let index = 0;
    while (index < errors.length) {
      const error = errors[index++] as OutputUnit;
      if (WRAPPERS.has(error.keyword)) continue;
      const start = index;
      while (index < errors.length && isInside(errors[index] as OutputUnit, error)) index++;
      findings.push(this.explain(error, errors.slice(start, index)));
    }
    return withoutEchoes(findings.flat());
  }

  /** The schema that has the keyword at this location. */
  private holderOf({ keywordLocation }: OutputUnit): Schema {
    return cached(this.holders, keywordLocation, () => {
      let holder = this.root;
      for (const step of stepsOf(keywordLocation).slice(0, -1)) {
        const next = (holder as Members)[step];
        holder = (typeof next === 'string' ? this.compiler.lookup[next] : next) as Schema;
      }
      return holder;
    });
  }

  private explain(error: OutputUnit, inner: OutputUnit[]): Finding[] {
    const { keyword } = error;
    const holder = this.holderOf(error);
    const origin = this.compiler.origins.get(holder) as SchemaNode;
    const rule = origin.get(keyword) === undefined ? origin : origin.child(keyword);
    const found = (expected: string): Finding => ({
      keys: stepsOf(error.instanceLocation),
      expected,
      rule,
      keyword,
    });
    if (origin.value === false) return [found('must not be there')];
    if (origin.key === 'format' && typeof origin.value === 'string')
      return [found(`must match format "${origin.value}"`)];
    if (keyword === 'type') return [typeFinding(found(''), [holder.type ?? []].flat())];
    if (keyword === 'required')
      return [found(`must have required property '${/"(.*)"/s.exec(error.error)?.[1]}'`)];
    if ((keyword === 'anyOf' || keyword === 'oneOf') && !/\([1-9]\d* matches/.test(error.error)) {
      return this.chooseAlternative(found(''), error, inner);
    }
    // What is not written under this keyword was rewritten from another, such as a discriminator.
    const written =
      rule === origin || typeof rule.value === 'boolean' ? (holder as Members)[keyword] : rule.value;
    return [
      found((WORDING[keyword] ?? `must satisfy ${keyword}`).replace('%', () => JSON.stringify(written))),
    ];
  }

  /** If the value's type, or a constant in it, shows which alternative was meant, that one's faults are shown. */
  private chooseAlternative(whole: Finding, error: OutputUnit, inner: OutputUnit[]): Finding[] {
    const byBranch = new Map<number, OutputUnit[]>();
    for (const each of inner) {
      const branch = parseInt(each.keywordLocation.slice(error.keywordLocation.length + 1));
      cached(byBranch, branch, () => []).push(each);
    }
    const branches = [...byBranch.values()].map((errors) => this.read(errors));
    const depth = whole.keys.length;
    const isWrongType = (finding: Finding): boolean =>
      finding.keyword === 'type' && finding.keys.length === depth;
    const isWrongKind = ({ keyword, keys }: Finding): boolean =>
      (keyword === 'const' || keyword === 'enum') && keys.length === depth + 1;

    const ofThisType = branches.filter((findings) => !findings.some(isWrongType));
    if (ofThisType.length === 0) {
      const types = branches
        .flat()
        .filter(isWrongType)
        .flatMap((finding) => finding.types ?? []);
      return [typeFinding(whole, types)];
    }
    const ofThisKind = ofThisType.filter((findings) => !findings.some(isWrongKind));
    const likely = ofThisKind.length > 0 ? ofThisKind : ofThisType;
    const closest = likely.reduce((best, findings) => (findings.length < best.length ? findings : best));
    if (likely.length === 1) return closest;
    const note = `, or match another of ${branches.length} alternatives`;
    return closest.map((finding) => ({
      ...finding,
      expected: finding.expected.replace(ALTERNATIVES_NOTE, '') + note,
    }));
  }
}

const ALTERNATIVES_NOTE = /, or match another of \d+ alternatives$/;

function typeFinding(finding: Finding, types: string[]): Finding {
  return { ...finding, keyword: 'type', types, expected: `must be ${[...new Set(types)].join(' or ')}` };
}

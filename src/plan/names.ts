// The names that a file takes from outside, and those that it gives.
import type { Entry, Field, ParsedFile } from '../model/parsed-file.ts';
import type { Binding, PlanNode } from '../model/plan.ts';
import { literalText, placeholdersOf, type Placeholder } from '../model/template.ts';
import { namesASecret } from '../secrets/names.ts';

const NO_NAMES: ReadonlyMap<string, number> = new Map();

export function placeholdersIn(node: unknown): Placeholder[] {
  if (typeof node !== 'object' || node === null || Buffer.isBuffer(node)) return [];
  return 'context' in node ? [node as Placeholder] : Object.values(node).flatMap(placeholdersIn);
}

export function namesCapturedBy({ captures }: Entry): string[] {
  return captures.flatMap(({ name }) => (name && literalText(name)) ?? []);
}

/** Each name that the file captures or computes, with the offset at which it first does. */
export function capturedNames({ entries }: ParsedFile): ReadonlyMap<string, number> {
  if (entries.every(({ captures, computed }) => captures.length + computed.length === 0)) return NO_NAMES;
  const offsets = new Map<string, number>();
  for (const { name, span } of entries.flatMap((entry) => entry.captures)) {
    const text = name && literalText(name);
    if (text && !offsets.has(text)) offsets.set(text, span.start);
  }
  for (const { computed, span } of entries) {
    // A computed value exists before its request, wherever its line stands.
    for (const { name } of computed)
      offsets.set(name, Math.min(offsets.get(name) ?? Infinity, span.start - 1));
  }
  return offsets;
}

export interface OutsideUse {
  placeholder: Placeholder;
  /** False if the file can do without, because it has a default or will have a value of its own. */
  isRequired: boolean;
  /** It is in a check above the file's own capture of the name, which it gets if there is no earlier value. */
  isReplacedByOwn?: boolean;
}

function usesOfOneRequest(parsed: ParsedFile, captured: ReadonlyMap<string, number>): OutsideUse[] {
  const afterResponse = new Set(
    placeholdersIn(parsed.entries.map((entry) => [entry.captures, entry.checks])),
  );
  const shared = new Set(placeholdersIn(parsed.sharedHeaders));
  return parsed.uses.flatMap((placeholder) => {
    const capturedAt = captured.get(placeholder.name);
    const readsVariable = placeholder.verbatim !== undefined;
    if (capturedAt !== undefined && shared.has(placeholder)) return [];
    if (capturedAt === undefined || !(readsVariable || afterResponse.has(placeholder))) {
      return [asGiven(placeholder)];
    }
    return placeholder.span.start < capturedAt
      ? [{ placeholder, isRequired: false, isReplacedByOwn: true }]
      : [];
  });
}

function usesOfManyRequests(parsed: ParsedFile, captured: ReadonlyMap<string, number>): OutsideUse[] {
  const afterResponse = new Set(
    placeholdersIn([parsed.entries.map(({ checks }) => checks), parsed.sharedHeaders]),
  );
  return parsed.uses.map((placeholder) => {
    const capturedAt = captured.get(placeholder.name) ?? Infinity;
    const isOwn =
      placeholder.span.start > capturedAt || (capturedAt < Infinity && afterResponse.has(placeholder));
    return isOwn ? { placeholder, isRequired: false } : asGiven(placeholder);
  });
}

function asGiven(placeholder: Placeholder): OutsideUse {
  return {
    placeholder,
    isRequired: (placeholder.fallback ?? placeholder.verbatim ?? placeholder.definition) === undefined,
  };
}

function withoutOwnVariables(uses: OutsideUse[], { entries }: ParsedFile): OutsideUse[] {
  if (entries.every(({ variables }) => variables.length === 0)) return uses;
  const own = new Set(entries.flatMap(({ variables }) => variables.map(({ name }) => name)));
  return uses.map((use) => (own.has(use.placeholder.name) ? { ...use, isRequired: false } : use));
}

/** The placeholders that can see a value from outside the file. */
export function outsideUses(parsed: ParsedFile): OutsideUse[] {
  const captured = capturedNames(parsed);
  const usesOwnCapture = parsed.uses.some(({ name }) => captured.has(name));
  const sort = parsed.format.evaluation === 'line-order' ? usesOfOneRequest : usesOfManyRequests;
  return withoutOwnVariables(usesOwnCapture ? sort(parsed, captured) : parsed.uses.map(asGiven), parsed);
}

/** The names that start a segment of the URL's path, in order. */
export function namesInPath({ url: { parts } }: Entry): string[] {
  const names: string[] = [];
  let before = '';
  for (const part of parts) {
    if (typeof part !== 'string' && /^[^?]*[^?/]\/$/.test(before)) names.push(part.name);
    before += typeof part === 'string' ? part : '{}';
  }
  return names;
}

/** The URL without its query or last slash, and with `{}` for each placeholder. */
export function pathShape({ url }: Entry): string {
  return url.parts
    .map((part) => (typeof part === 'string' ? part : '{}'))
    .join('')
    .replace(/\/?(?:\?.*)?$/s, '');
}

function placeholdersInCredentials(headers: Field[]): Placeholder[] {
  return headers
    .filter(({ name }) => namesASecret(literalText(name) ?? ''))
    .flatMap(({ value }) => placeholdersOf(value));
}

/** The names that these headers send in Authorization, X-Api-Key and their like. */
export function sentAsCredentials(headers: Field[]): Set<string> {
  return new Set(placeholdersInCredentials(headers).map(({ name }) => name));
}

/** The names that a file sends anywhere else than as credentials. */
export function sentAsValues({ entries, uses }: ParsedFile): Set<string> {
  const inCredentials = new Set(placeholdersInCredentials(entries.flatMap(({ headers }) => headers)));
  return new Set(uses.filter((use) => !inCredentials.has(use)).map(({ name }) => name));
}

/** The values that say which record a node acts on. In `/projects/{P}/tasks/{T}`, P only says where the record is. */
export function recordBindings({ parsed, bindings }: PlanNode): Binding[] {
  const records = bindings.filter(({ isCredential }) => !isCredential);
  const names = new Set(records.map(({ name }) => name));
  const paths = parsed.entries.map((entry) => namesInPath(entry).filter((name) => names.has(name)));
  const inPaths = new Set(paths.flat());
  const atEnds = new Set(paths.map((path) => path.at(-1)));
  return records.filter(({ name }) => atEnds.has(name) || !inPaths.has(name));
}

// The names that a script takes from outside, and those that it gives.
import type { Entry, ParsedFile } from '../model/parsed-file.ts';
import { literalText, placeholdersOf, type Placeholder } from '../model/template.ts';
import { namesASecret } from '../secrets/names.ts';

export function placeholdersIn(node: unknown): Placeholder[] {
  if (typeof node !== 'object' || node === null || Buffer.isBuffer(node)) return [];
  return 'context' in node ? [node as Placeholder] : Object.values(node).flatMap(placeholdersIn);
}

/** Each name that the script captures, with where it first does. */
export function capturedNames({ entries }: ParsedFile): Map<string, number> {
  const offsets = new Map<string, number>();
  for (const { name, span } of entries.flatMap((entry) => entry.captures)) {
    const text = name && literalText(name);
    if (text && !offsets.has(text)) offsets.set(text, span.start);
  }
  return offsets;
}

export interface OutsideUse {
  placeholder: Placeholder;
  /** False if the script can do without: it has a default, or will have a value of its own. */
  isRequired: boolean;
}

function usesOfOneRequest(parsed: ParsedFile, captured: Map<string, number>): OutsideUse[] {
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
    return placeholder.span.start < capturedAt ? [{ placeholder, isRequired: false }] : [];
  });
}

function usesOfManyRequests(parsed: ParsedFile, captured: Map<string, number>): OutsideUse[] {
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
    isRequired: placeholder.fallback === undefined && placeholder.verbatim === undefined,
  };
}

function withoutOwnVariables(uses: OutsideUse[], { entries }: ParsedFile): OutsideUse[] {
  const own = new Set(entries.flatMap(({ variables }) => variables.map(({ name }) => name)));
  return uses.map((use) => (own.has(use.placeholder.name) ? { ...use, isRequired: false } : use));
}

/** The placeholders that can see a value from outside the script. */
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

/**
 * The names that say who asks: by their wording, or by being sent only in headers such as Authorization.
 * One in a path is a record, as in `/api-keys/{API_KEY_ID}`.
 */
export function credentialNames({ entries, uses }: ParsedFile): Set<string> {
  const inCredentials = new Set(
    entries
      .flatMap(({ headers }) => headers)
      .filter((header) => namesASecret(literalText(header.name) ?? ''))
      .flatMap(({ value }) => placeholdersOf(value)),
  );
  const elsewhere = uses.filter((use) => !inCredentials.has(use) && !namesASecret(use.name));
  const records = new Set([...elsewhere.map(({ name }) => name), ...entries.flatMap(namesInPath)]);
  return new Set(uses.map(({ name }) => name).filter((name) => !records.has(name)));
}

// `set: NAME = VALUE FILTERS`, which computes a value before the request.
import { REQUEST_BODY, type ComputedValue } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import { isContentTypeOption, type Entry, type ParsedFile } from '../../model/parsed-file.ts';
import { literalText, placeholdersOf, templatesIn, type Placeholder } from '../../model/template.ts';
import { readFilters, readLineEnd, readRedact } from '../checks.ts';
import type { Cursor } from '../cursor.ts';
import type { Dialect } from '../dialect.ts';
import { cursorOn, spanOf, type Line } from '../line.ts';
import { isFunctionName } from '../options.ts';
import { readQuoted } from '../strings.ts';

const placeholdersIn = (node: unknown): Placeholder[] => templatesIn(node).flatMap(placeholdersOf);
const namesIn = (node: unknown): string[] => placeholdersIn(node).map(({ name }) => name);

function readName(cursor: Cursor): string {
  const name = cursor.match(/(?!\d+\b(?!-))(\w[\w-]*)(?=\s*=)/y)?.[1];
  if (name === undefined) {
    cursor.fail('set takes NAME = VALUE', 0, {
      hint: 'A name has letters, digits, _ and -, as in TODAY = now dateFormat "%Y-%m-%d"',
    });
  }
  if (isFunctionName(name) || name === REQUEST_BODY)
    cursor.fail(`${name} is a built-in placeholder`, 0, { hint: 'Give the value another name.' });
  cursor.take(/\s*=\s*/y);
  return name;
}

function readValue(cursor: Cursor, dialect: Dialect): ComputedValue['value'] {
  if (cursor.take(/now(?![^\s#])/y)) return 'now';
  if (cursor.sees('"')) return readQuoted(cursor, dialect);
  const start = cursor.at;
  cursor.take(/\S*/y);
  return cursor.fail('expected now, or text in double quotes, here', start, {
    hint: 'Put text, numbers and placeholders in straight double quotes. For a date, write now dateFormat "%Y-%m-%d".',
  });
}

export function readComputedValue(line: Line, dialect: Dialect): ComputedValue {
  const cursor = cursorOn(line);
  const name = readName(cursor);
  const value = readValue(cursor, dialect);
  const filters = readFilters(cursor, dialect);
  const secret = readRedact(cursor);
  readLineEnd(cursor);
  const usesBody = namesIn([value, filters]).includes(REQUEST_BODY);
  return { name, value, filters, span: spanOf(line), usesBody, secret };
}

/** The names that decide the body's bytes. Its Content-Type counts, since that decides how values are escaped. */
function namesInBody({ body, headers, options }: Entry): string[] {
  if (!body) return [];
  const typeHeaders = headers.filter(({ name }) =>
    /^content-type$/i.test(literalText(name) ?? 'content-type'),
  );
  return namesIn([body, typeHeaders, options.filter(isContentTypeOption)]);
}

function cycleError(cycle: string[], { span }: ComputedValue): Problem {
  const [first, ...rest] = cycle.map((name) => (name === REQUEST_BODY ? 'the body' : name));
  return new Problem(`these values form a cycle: ${first} uses ${rest.join(', which uses ')}`, {
    span,
    hint: cycle.includes(REQUEST_BODY)
      ? 'A body cannot hold a value that is computed from it. Send that value in a header or in the URL.'
      : 'A value cannot be computed from itself. Give the result another name.',
  });
}

/** Puts each value after those that it uses. Throws if there is no such order. */
export function sortComputedValues(entry: Entry): ComputedValue[] {
  const byName = new Map(entry.computed.map((computed) => [computed.name, computed]));
  const early = placeholdersIn(entry.variables).find(({ name }) => byName.has(name));
  if (early) {
    throw new Problem(`a variable line is read before ${early.name} is computed`, {
      span: early.span,
      hint: 'Write this line as a set line too.',
    });
  }
  const sorted = new Set<ComputedValue>();
  const visit = (name: string, path: string[], user: ComputedValue): void => {
    const computed = byName.get(name);
    if (computed ? sorted.has(computed) : name !== REQUEST_BODY) return;
    if (path.includes(name)) throw cycleError([...path.slice(path.indexOf(name)), name], computed ?? user);
    // Inside the body, {requestBody} is an ordinary variable.
    const used = computed
      ? namesIn([computed.value, computed.filters])
      : namesInBody(entry).filter((each) => each !== REQUEST_BODY);
    for (const next of used) visit(next, [...path, name], computed ?? user);
    if (computed) sorted.add(computed);
  };
  for (const computed of entry.computed) visit(computed.name, [], computed);
  return [...sorted];
}

/** The file's uses without those that its own `set` lines supply, so that nothing looks for them elsewhere. */
export function withoutComputedUses({ entries, uses }: ParsedFile): Placeholder[] {
  const names = new Set<string>();
  const bodies = new Set<Placeholder>();
  const usedBeforeSet = new Set<Placeholder>();
  for (const entry of entries) {
    for (const { name } of entry.computed) names.add(name);
    for (const use of placeholdersIn(entry.computed)) if (use.name === REQUEST_BODY) bodies.add(use);
    for (const use of placeholdersIn(entry)) if (!names.has(use.name)) usedBeforeSet.add(use);
  }
  return uses.filter((use) => !bodies.has(use) && (!names.has(use.name) || usedBeforeSet.has(use)));
}

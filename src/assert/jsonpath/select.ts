import { isObject, oneOrMany, type Found, type Value } from '../../model/value.ts';
import type { JsonDocument, Match } from '../../model/json-document.ts';
import type { FilterScope } from '../scope.ts';

const PLAIN_PATH = /^\$(?:\.[A-Za-z_]\w*|\[(?:0|[1-9]\d{0,8})\]){0,100}$/;

/** Most paths are a plain chain of names and indexes, and need no library to be loaded. */
function followPlainPath(root: Value, path: string): Match[] {
  const location = (path.match(/\w+/g) ?? []).map((step) => (/^\d/.test(step) ? Number(step) : step));
  let value: Value | undefined = root;
  for (const step of location) {
    if (typeof step === 'number') value = Array.isArray(value) ? value[step] : undefined;
    else value = isObject(value) && Object.hasOwn(value, step) ? value[step] : undefined;
  }
  return value === undefined ? [] : [{ value, location }];
}

export async function findMatches(
  document: JsonDocument,
  path: string,
  acceptsOlder: boolean,
): Promise<Match[]> {
  const standard = PLAIN_PATH.test(path)
    ? followPlainPath(document.root, path)
    : await (await import('./standard.ts')).findStandard(document, path, acceptsOlder);
  // `.length` is valid in both dialects; only the older one finds it on a list or a string.
  if (standard && (standard.length > 0 || !acceptsOlder || !path.includes('.length'))) return standard;
  return (await import('./older.ts')).findOlder(document, path);
}

export async function selectJson(
  document: JsonDocument,
  path: string,
  acceptsOlder: boolean,
): Promise<Value[]> {
  const values: Value[] = [];
  for (const { value, location } of await findMatches(document, path, acceptsOlder)) {
    values.push(await document.exact(value, location));
  }
  return values;
}

export async function queryJson(document: JsonDocument, path: string, scope: FilterScope): Promise<Found> {
  const values = await selectJson(document, path, scope.acceptsOlderJsonPath);
  return scope.keepsJsonPathLists ? values : oneOrMany(values);
}

/** Throws if the path is valid in neither dialect. */
export async function verifyJsonPath(path: string): Promise<void> {
  if (!PLAIN_PATH.test(path)) (await import('./standard.ts')).compile(path, true);
}

// Reads a list response: where its items are, and which of an item's fields is a path parameter's value.
import type { JsonDocument, Location } from '../model/json-document.ts';
import { isNumeric, isObject, toText, type JsonObject, type Value } from '../model/value.ts';
import { percentDecode } from '../support/text.ts';
import { squeeze, stemOf } from './nouns.ts';
import type { Parameter } from './parameters.ts';
import { riskOfName } from './smoke-safety.ts';

const MAX_ITEMS = 100;
const MAX_VALUE_LENGTH = 200;
const ENVELOPES = /^(?:data|items|results?|values?|records|content|entries|rows|list|embedded)$/;
const NAMES = ['name', 'username', 'login', 'slug', 'key'];
const IDS = ['id', 'uuid'];
/** The fields that commonly hold the value of a parameter with this name. */
const SYNONYMS = new Map(
  Object.entries({ id: ['uuid'], pk: ['id'], index: ['number'], username: ['login', 'name'], ref: ['sha'] }),
);

interface Found {
  items: Value[];
  location: Location;
}

function findList(value: Value, noun: string | undefined, location: Location): Found | undefined {
  if (Array.isArray(value)) return { items: value, location };
  if (!isObject(value) || location.length > 1) return undefined;
  const keys = Object.keys(value).slice(0, MAX_ITEMS);
  const named = keys.filter((key) => stemOf(key) === noun || ENVELOPES.test(squeeze(key)));
  const lists = keys.filter((key) => Array.isArray(value[key]) && value[key].some(isObject));
  for (const key of [...named, ...(lists.length === 1 ? lists : [])]) {
    const found = findList(value[key] as Value, noun, [...location, key]);
    if (found) return found;
  }
  return undefined;
}

const isRounded = (value: Value): boolean =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/**
 * The first items of a list, also inside an envelope such as `{"data": […]}`. Those with the lowest id come first,
 * so that new records do not change which one is requested.
 */
export async function itemsOf(document: JsonDocument, noun: string | undefined): Promise<Value[]> {
  const found = findList(document.root, noun, []);
  if (!found) return [];
  let items = found.items.slice(0, MAX_ITEMS);
  if (items.some((item) => (isObject(item) ? Object.values(item) : [item]).some(isRounded)))
    items = ((await document.exact(found.items, found.location)) as Value[]).slice(0, MAX_ITEMS);
  const idOf = (item: Value): number =>
    isObject(item) && isNumeric(item.id) ? Number(toText(item.id)) : NaN;
  return items.every((item) => idOf(item) > 0)
    ? items.sort((left, right) => idOf(left) - idOf(right))
    : items;
}

const isScalar = (value: Value | undefined): value is Value => typeof value === 'string' || isNumeric(value);

/** The keys of the item that may hold the parameter's value, the best first. */
function candidateKeys(item: JsonObject, { name, types }: Parameter, noun: string | undefined): string[] {
  const keys = new Map(
    Object.keys(item)
      .slice(0, 500)
      .map((key) => [squeeze(key), key]),
  );
  const wanted = squeeze(name);
  const isId = ['integer', 'number', 'uuid'].some((type) => types.includes(type));
  const stem = stemOf(name);
  // `{repo}` is named after `/repositories` too.
  const isNamedAfterList =
    noun !== undefined && stem.length > 2 && (noun.startsWith(stem) || noun.endsWith(stem));
  const endings = [...keys.keys()].filter((key) => key.length > 1 && wanted.endsWith(key));
  return [
    wanted,
    ...(isNamedAfterList ? [...(isId ? [] : NAMES), ...IDS] : []),
    ...(SYNONYMS.get(wanted) ?? []),
    ...endings.sort((left, right) => right.length - left.length),
    // `/dags/{id}` for items that have a `dag_id`.
    ...[...keys.keys()].filter(
      (key) => key.endsWith(wanted) && stemOf(key.slice(0, -wanted.length)) === noun,
    ),
  ].flatMap((key) => keys.get(key) ?? []);
}

export interface Field {
  key: string;
  text: string;
}

/** `taken` are the keys that earlier parameters got from this item. */
export function fieldFor(
  item: Value,
  parameter: Parameter,
  noun: string | undefined,
  taken: string[] = [],
): Field | undefined {
  if (!isObject(item))
    return isScalar(item) && taken.length === 0 ? { key: '', text: toText(item) } : undefined;
  for (const key of candidateKeys(item, parameter, noun).filter((each) => !taken.includes(each))) {
    const value = item[key];
    // `{owner}` may be an object that has a name of its own.
    const inner = isObject(value) ? fieldFor(value, parameter, stemOf(parameter.name)) : undefined;
    const text = isScalar(value) ? toText(value) : inner?.text;
    if (text) return { key, text };
  }
  return undefined;
}

/** Encoding is not enough, since a proxy may decode `..%2F` and then step up. A name such as `logout` may be a route. */
export function staysInSegment(text: string): boolean {
  const pieces = percentDecode(percentDecode(text)).split(/[/\\;]/);
  if (text.length > MAX_VALUE_LENGTH || pieces.some((piece) => /^[.\s]*$|\p{C}/u.test(piece))) return false;
  return pieces.every(
    (piece) => !/^[a-z]+(?:[-_]o(?:ut|ff))?$/i.test(piece) || riskOfName(piece) === undefined,
  );
}

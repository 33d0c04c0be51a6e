// Writes a parameter's value as the specification's table of styles says.
import { JsonDocument } from '../model/json-document.ts';
import { isObject, toJsonText, toText, type Value } from '../model/value.ts';
import { percentEncode } from '../support/text.ts';
import { essenceOf, isJsonType } from './media-types.ts';
import type { Parameter } from './parameters.ts';

type Pair = [name: string, value: string];

const SEPARATORS = new Map(Object.entries({ spaceDelimited: ' ', pipeDelimited: '|', tabDelimited: '\t' }));
/** With `allowReserved`, only what would end the value or is not valid in a query is encoded. */
const NOT_RESERVED = /(?:[^\w.~:/?@!$'()*,;=%-]|%(?![\da-f]{2}))+/gi;

function encoderOf({ location, style, allowReserved }: Parameter): (text: string) => string {
  if (location === 'header' || style === 'cookie') return (text) => text;
  return (text) => percentEncode(text, allowReserved && location === 'query' ? NOT_RESERVED : undefined);
}

/** Nested members are not defined by the specification. They get the brackets that servers commonly read. */
function deepPairs(name: string, value: Value): Pair[] {
  if (Array.isArray(value)) return value.flatMap((item) => deepPairs(name, item));
  if (!isObject(value)) return [[name, toText(value)]];
  return Object.entries(value).flatMap(([key, member]) => deepPairs(`${name}[${key}]`, member));
}

function textOfContent(value: Value, mediaType: string): string {
  return isJsonType(essenceOf(mediaType)) ? toJsonText(value) : toText(value);
}

/** The names and values to send, already encoded. */
export function pairsOf(parameter: Parameter, given: Value): Pair[] {
  const { style, explode, mediaType, location } = parameter;
  const value = mediaType === undefined ? given : textOfContent(given, mediaType);
  const encode = encoderOf(parameter);
  const name = location === 'cookie' ? parameter.name : encode(parameter.name);
  const encodePair = ([key, text]: Pair): Pair => [encode(key), encode(text)];
  if (style === 'deepObject') return deepPairs(parameter.name, value).map(encodePair);
  const members = isObject(value)
    ? Object.entries(value).flatMap(([key, member]) =>
        [member].flat().map((item) => encodePair([key, toText(item)])),
      )
    : undefined;
  const items = members?.flat() ?? [value].flat().map((item) => encode(toText(item)));
  if (explode) return members ?? items.map((item) => [name, item]);
  const separator = SEPARATORS.get(style);
  return [[name, items.join(separator === undefined ? ',' : encode(separator))]];
}

const joined = (pairs: Pair[], separator: string): string =>
  pairs.map((pair) => pair.join('=')).join(separator);

/** For the path or a header, where the parameter's name is left out unless the style is `matrix`. */
export function inlineText(parameter: Parameter, value: Value): string {
  const pairs = pairsOf(parameter, value);
  if (parameter.style === 'matrix') return `;${joined(pairs, ';')}`;
  const [start, separator] = parameter.style === 'label' ? ['.', '.'] : ['', ','];
  const hasNames = parameter.explode && isObject(value) && parameter.mediaType === undefined;
  return start + (hasNames ? joined(pairs, separator) : pairs.map(([, text]) => text).join(separator));
}

/** Keeps a query that is already encoded from ending early. */
export const asQuery = (text: string): string => percentEncode(text.replace(/^\?/, ''), /[^!-~]+|#/g);

/** The parameter's part of the query. For `in: querystring`, that is the whole query. */
export function queryText(parameter: Parameter, value: Value): string {
  const { location, mediaType = '' } = parameter;
  if (location === 'query') return joined(pairsOf(parameter, value), '&');
  if (essenceOf(mediaType) !== 'application/x-www-form-urlencoded')
    return percentEncode(textOfContent(value, mediaType));
  if (!isObject(value)) return asQuery(toText(value));
  return joined(pairsOf({ ...parameter, mediaType: undefined, style: 'form', explode: true }, value), '&');
}

/** A variable is always text, so a list or an object is written in it as JSON. A list may also be `1,2`. */
export async function typedValue(parameter: Parameter, value: Value): Promise<Value> {
  const { types, explode, mediaType = '' } = parameter;
  const isStructured =
    types.includes('array') || types.includes('object') || isJsonType(essenceOf(mediaType));
  if (typeof value !== 'string' || !isStructured) return value;
  const document = /^\s*[[{]/.test(value) ? JsonDocument.parse(value) : undefined;
  if (document) return document.exact(document.root, []);
  return types.includes('array') && !explode ? value.split(',') : value;
}

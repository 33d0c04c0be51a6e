import { createHash, createHmac } from 'node:crypto';
import { parseAlgorithm, parseOffset, type FilterName } from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import {
  describe,
  digitsOf,
  ExactNumber,
  isInteger,
  isNumeric,
  isObject,
  NodeSet,
  numberFrom,
  Redirect,
  toText,
  type Found,
  type Value,
} from '../model/value.ts';
import { decodeAs, isKnownCharset } from '../support/charset.ts';
import { counted, escapeMarkup, percentDecode, percentEncode } from '../support/text.ts';
import { formatDate, parseDate, wholeDaysBetween } from './dates.ts';
import { JsonDocument } from '../model/json-document.ts';
import { queryJson } from './jsonpath/select.ts';
import { reason, summarize } from './reasons.ts';
import type { FilterScope } from './scope.ts';

const LIST_FILTERS: FilterName[] = ['count', 'first', 'last', 'nth'];

function hintFor(filter: FilterName, expected: string): string | undefined {
  if (expected === 'a date')
    return 'To read a date from text, put toDate "%+" first, with the format of that text.';
  if (expected === 'bytes') return 'To turn text into bytes, put utf8Encode first.';
  if (!LIST_FILTERS.includes(filter)) return undefined;
  return (
    'A query with one match gives that value, and with none nothing. Check with exists or not exists, or get ' +
    'a list every time: for JSONPath with the option no-jsonpath-coercion: true, for jq with [ ] around the program.'
  );
}

export interface FilterCall {
  name: FilterName;
  arguments: string[];
  /** The second argument of `hmac`, which may be bytes. */
  key?: string | Buffer;
  /** What the input is, for a message. */
  subject(): string;
}

function wrongInput({ name, subject }: FilterCall, expected: string, found: Found): Problem {
  return new Problem(reason(subject(), `${expected} for ${name}`, summarize(found)), {
    expected,
    actual: describe(found),
    quotesBody: found !== undefined,
    hint: Array.isArray(found) ? undefined : hintFor(name, expected),
    cause: `${subject()}: expected ${expected} for ${name}`,
  });
}

/** A filter's input. Each getter throws if the value has another type. */
class Input {
  constructor(
    readonly call: FilterCall,
    readonly value: Value,
    private readonly acceptsTextAsBytes: boolean,
  ) {}

  reject(expected: string): never {
    throw wrongInput(this.call, expected, this.value);
  }

  get string(): string {
    return typeof this.value === 'string' ? this.value : this.reject('a string');
  }

  get bytes(): Buffer {
    if (this.acceptsTextAsBytes) return this.textOrBytes;
    return Buffer.isBuffer(this.value) ? this.value : this.reject('bytes');
  }

  get textOrBytes(): Buffer {
    if (typeof this.value === 'string') return Buffer.from(this.value);
    return Buffer.isBuffer(this.value) ? this.value : this.reject('text or bytes');
  }

  get date(): Date {
    return this.value instanceof Date ? this.value : this.reject('a date');
  }

  get list(): Value[] {
    return Array.isArray(this.value) ? this.value : this.reject('a list');
  }

  item(index: string): Value {
    if (!/^-?\d+$/.test(index)) throw new Problem('nth takes a whole number', { actual: index });
    const item = this.list.at(Number(index));
    const needed = Number(index) < 0 ? -Number(index) : Number(index) + 1;
    return item === undefined ? this.reject(`a list of at least ${counted(needed, 'item')}`) : item;
  }
}

function decodeText(input: Input, charset: string): string {
  if (!isKnownCharset(charset)) throw new Problem(`${charset} is not a known charset`);
  return decodeAs(input.bytes, charset) ?? input.reject(`${charset} text`);
}

async function encodeText(input: Input, charset: string): Promise<Buffer> {
  const { default: iconv } = await import('iconv-lite');
  const name = isKnownCharset(charset) ? new TextDecoder(charset).encoding : charset;
  if (!iconv.encodingExists(name)) throw new Problem(`${charset} is not a known charset`);
  const bytes = iconv.encode(input.string, name);
  return iconv.decode(bytes, name) === input.string ? bytes : input.reject(`text that ${charset} can hold`);
}

function decodeBase64(input: Input, encoding: 'base64' | 'base64url'): Buffer {
  const bytes = Buffer.from(input.string, encoding);
  return bytes.toString(encoding) === input.string ? bytes : input.reject(encoding);
}

function count(input: Input): number {
  const { value } = input;
  if (value instanceof NodeSet) return value.size;
  return Array.isArray(value) || Buffer.isBuffer(value)
    ? value.length
    : input.reject('a list, bytes or a node set');
}

function toInt(input: Input): Value {
  const { value } = input;
  if (isInteger(value)) return value;
  if (isNumeric(value) && Number.isFinite(Number(digitsOf(value)))) {
    return numberFrom(String(BigInt(Math.trunc(Number(digitsOf(value))))));
  }
  const isWhole = typeof value === 'string' && /^[+-]?\d{1,1000}$/.test(value);
  return isWhole ? numberFrom(String(BigInt(value))) : input.reject('a number or the digits of an integer');
}

function toFloat(input: Input): Value {
  const { value } = input;
  const digits = isNumeric(value) ? digitsOf(value) : typeof value === 'string' ? value : '';
  if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(digits)) input.reject('a number or its digits');
  const number = Number(digits);
  if (isInteger(value) && !Number.isSafeInteger(number)) input.reject('a number that a float holds exactly');
  return Number.isSafeInteger(number) ? new ExactNumber(`${number}.0`) : number;
}

function dateAdd(input: Input, offset: string): Date {
  const date = new Date(input.date.getTime() + parseOffset(offset));
  if (date.getUTCFullYear() >= 0 && date.getUTCFullYear() <= 9999) return date;
  throw new Problem('dateAdd gives a date outside the years 0 to 9999', { actual: offset });
}

function hmac(input: Input, algorithm: string): Buffer {
  const { key = '' } = input.call;
  // A secret that the CI system lacks arrives as empty text, and would give a signature that looks right.
  if (key.length === 0)
    throw new Problem('the key of hmac is empty', { hint: 'Check that the secret is set for this job.' });
  return createHmac(parseAlgorithm(algorithm), key).update(input.textOrBytes).digest();
}

function queryParameter(input: Input, name: string): Found {
  const url = input.string.includes('://') ? input.string : percentDecode(input.string);
  return URL.canParse(url) ? (new URL(url).searchParams.get(name) ?? undefined) : input.reject('a URL');
}

async function selectInMarkup(input: Input, expression: string): Promise<Found> {
  const { parseMarkup, selectXPath } = await import('./markup/xpath.ts');
  const text = input.string;
  const document = await parseMarkup(text, !/^\s*<\?xml/.test(text));
  return selectXPath(document ?? input.reject('HTML or XML'), expression);
}

type Filter = (input: Input, first: string, second: string, scope: FilterScope) => Found | Promise<Found>;

const FILTERS: Record<FilterName, Filter> = {
  base64Decode: (input) => decodeBase64(input, 'base64'),
  base64Encode: (input) => input.bytes.toString('base64'),
  base64UrlSafeDecode: (input) => decodeBase64(input, 'base64url'),
  base64UrlSafeEncode: (input) => input.bytes.toString('base64url'),
  charsetDecode: decodeText,
  charsetEncode: encodeText,
  count,
  dateAdd,
  dateFormat: (input, format) => formatDate(input.date, format),
  daysAfterNow: (input) => wholeDaysBetween(Date.now(), input.date.getTime()),
  daysBeforeNow: (input) => wholeDaysBetween(input.date.getTime(), Date.now()),
  decode: decodeText,
  first: (input) => input.item('0'),
  format: (input, format) => formatDate(input.date, format),
  hash: (input, algorithm) => createHash(parseAlgorithm(algorithm)).update(input.textOrBytes).digest(),
  hmac,
  htmlEscape: (input) => escapeMarkup(input.string).replaceAll("'", '&#x27;'),
  htmlUnescape: async (input) => (await import('entities/decode')).decodeHTML(input.string),
  jsonpath: (input, path, _, scope) =>
    queryJson(JsonDocument.parse(input.string) ?? input.reject('JSON'), path, scope),
  last: (input) => input.item('-1'),
  location: (input) => (input.value instanceof Redirect ? input.value.location : input.reject('a redirect')),
  nth: (input, index) => input.item(index),
  regex: async (input, pattern) => (await import('./regex/run.ts')).firstGroup(pattern, input.string),
  replace: (input, old, replacement) => input.string.replaceAll(old, () => replacement),
  replaceRegex: async (input, pattern, replacement) =>
    (await import('./regex/run.ts')).replaceAll(pattern, input.string, replacement),
  split: (input, separator) => input.string.split(separator),
  toDate: (input, format) => parseDate(input.string, format) ?? input.reject(`a date written as ${format}`),
  toFloat,
  toHex: (input) => input.bytes.toString('hex'),
  toInt,
  toString: (input: Input) =>
    Array.isArray(input.value) || isObject(input.value)
      ? input.reject('a single value')
      : toText(input.value),
  urlDecode: (input) => percentDecode(input.string),
  urlEncode: (input) => percentEncode(input.string, /[^\w.~/-]+/g),
  urlQueryParam: queryParameter,
  utf8Decode: (input) => input.bytes.toString(),
  utf8Encode: (input) => Buffer.from(input.string),
  xpath: selectInMarkup,
};

export async function applyFilter(call: FilterCall, found: Found, scope: FilterScope): Promise<Found> {
  if (found === undefined) throw wrongInput(call, 'a value', found);
  const [first = '', second = ''] = call.arguments;
  return FILTERS[call.name](new Input(call, found, scope.acceptsTextAsBytes ?? false), first, second, scope);
}

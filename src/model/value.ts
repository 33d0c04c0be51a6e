/** A number that a double would change: `9007199254740993`, `1.0`, `1e3`. */
export class ExactNumber {
  constructor(readonly text: string) {}
}

/** What an XPath selects. Only its size can be checked. */
export class NodeSet {
  constructor(readonly size: number) {}
}

export class Redirect {
  constructor(
    readonly status: number,
    readonly location: string,
  ) {}
}

/** Something that is present but has no value, such as a cookie's `Secure`. */
export class CookieFlag {
  readonly isPresent: boolean = true;
}

export type Numeric = number | ExactNumber;

export interface JsonObject {
  [key: string]: Value;
}

export type Value =
  null | boolean | Numeric | string | Buffer | Date | NodeSet | Redirect | CookieFlag | Value[] | JsonObject;

/** Undefined is "found nothing", which differs from finding null. */
export type Found = Value | undefined;

export const oneOrMany = (values: Value[]): Found => (values.length > 1 ? values : values[0]);

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

export function numberFrom(text: string): Numeric {
  const number = Number(text);
  return String(number) === text && Math.abs(number) <= Number.MAX_SAFE_INTEGER
    ? number
    : new ExactNumber(text);
}

/** The value that a piece of text spells: `true`, `null`, `42`, or else itself. */
export function inferValue(text: string): Value {
  if (text === 'true' || text === 'false') return text === 'true';
  if (text === 'null') return null;
  return JSON_NUMBER.test(text) ? numberFrom(text) : text;
}

export function isNumeric(value: Value | undefined): value is Numeric {
  return typeof value === 'number' || value instanceof ExactNumber;
}

export function isInteger(value: Value | undefined): value is Numeric {
  return value instanceof ExactNumber ? /^-?\d+$/.test(value.text) : Number.isInteger(value);
}

export function isObject(value: Value | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

export function digitsOf(value: Numeric): string {
  return typeof value === 'number' ? String(value) : value.text;
}

export function typeName(value: Value): string {
  if (value === null) return 'null';
  if (isNumeric(value)) return isInteger(value) ? 'integer' : 'float';
  if (typeof value !== 'object') return typeof value;
  if (Array.isArray(value)) return 'list';
  if (Buffer.isBuffer(value)) return 'bytes';
  if (value instanceof Date) return 'date';
  if (value instanceof NodeSet) return 'node set';
  if (value instanceof Redirect) return 'redirect';
  return value instanceof CookieFlag ? 'flag' : 'object';
}

export function toJsonText(value: Value): string {
  if (value instanceof ExactNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(toJsonText).join(',')}]`;
  if (isObject(value)) {
    const members = Object.entries(value).map(
      ([key, member]) => `${JSON.stringify(key)}:${toJsonText(member)}`,
    );
    return `{${members.join(',')}}`;
  }
  if (Buffer.isBuffer(value)) return JSON.stringify(value.toString('base64'));
  if (value instanceof NodeSet) return JSON.stringify({ size: value.size, type: 'nodeset' });
  return value instanceof CookieFlag ? 'true' : JSON.stringify(value);
}

/** How a value is exported and inserted: a string bare, anything else as compact JSON. */
export function toText(value: Value): string {
  if (typeof value === 'string') return value;
  if (value instanceof Date) return value.toISOString();
  return Buffer.isBuffer(value) ? value.toString('base64') : toJsonText(value);
}

/** How a value reads in a message. */
export function describe(value: Value | undefined): string {
  if (value === undefined) return 'nothing';
  if (Buffer.isBuffer(value)) return `hex,${value.subarray(0, 1024).toString('hex')};`;
  if (value instanceof NodeSet) return `a node set of ${value.size}`;
  if (value instanceof CookieFlag) return 'a flag with no value';
  return value instanceof Date ? value.toISOString() : toJsonText(value);
}

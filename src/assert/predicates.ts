import { isIPv4, isIPv6 } from 'node:net';
import type { PredicateName } from '../model/check.ts';
import { digitsOf, isInteger, isNumeric, isObject, NodeSet, type Found, type Value } from '../model/value.ts';

/** Undefined says that the types do not fit, which fails the check even under `not`. */
type Test = (actual: Value, expected: Value) => boolean | undefined | Promise<boolean | undefined>;

const sign = <Ordered>(left: Ordered, right: Ordered): number => (left < right ? -1 : left > right ? 1 : 0);

function compare(left: Value, right: Value): number | undefined {
  if (isInteger(left) && isInteger(right)) return sign(BigInt(digitsOf(left)), BigInt(digitsOf(right)));
  if (isNumeric(left) && isNumeric(right)) {
    const first = Number(digitsOf(left));
    const second = Number(digitsOf(right));
    return Number.isNaN(first) || Number.isNaN(second) ? undefined : sign(first, second);
  }
  if (typeof left === 'string' && typeof right === 'string') return sign(left, right);
  return left instanceof Date && right instanceof Date ? sign(left.getTime(), right.getTime()) : undefined;
}

function equals(left: Value | undefined, right: Value | undefined): boolean {
  if (left === undefined || right === undefined) return false;
  if (left === right || compare(left, right) === 0) return true;
  if (Buffer.isBuffer(left)) return Buffer.isBuffer(right) && left.equals(right);
  if (Array.isArray(left) && Array.isArray(right)) {
    return left.length === right.length && left.every((item, index) => equals(item, right[index]));
  }
  if (!isObject(left) || !isObject(right)) return false;
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => equals(left[key], right[key]));
}

function ordered(accepts: (order: number) => boolean): Test {
  return (actual, expected) => {
    const order = compare(actual, expected);
    return order === undefined ? undefined : accepts(order);
  };
}

/** For two strings or two byte sequences. */
function sequence(test: (actual: string, expected: string) => boolean): Test {
  return (actual, expected) => {
    if (typeof actual === 'string' && typeof expected === 'string') return test(actual, expected);
    if (!Buffer.isBuffer(actual) || !Buffer.isBuffer(expected)) return undefined;
    return test(actual.toString('latin1'), expected.toString('latin1'));
  };
}

function string(test: (text: string) => boolean): Test {
  return (actual) => (typeof actual === 'string' ? test(actual) : undefined);
}

function sizeOf(value: Value): number | undefined {
  if (typeof value === 'string' || Array.isArray(value) || Buffer.isBuffer(value)) return value.length;
  if (value instanceof NodeSet) return value.size;
  return isObject(value) ? Object.keys(value).length : undefined;
}

const includes: Test = (actual, expected) =>
  Array.isArray(actual) ? actual.some((item) => equals(item, expected)) : undefined;
const containsPart = sequence((actual, expected) => actual.includes(expected));

function isRfc3339(text: string): boolean {
  const day = /^(\d{4}-\d\d-\d\d)[T ]([01]\d|2[0-3]):[0-5]\d:([0-5]\d|60)(\.\d+)?(Z|[+-]\d\d:\d\d)$/i.exec(
    text,
  )?.[1];
  return day !== undefined && (new Date(day).toJSON()?.startsWith(day) ?? false);
}

const TESTS: Record<PredicateName, Test> = {
  '==': equals,
  '!=': (actual, expected) => !equals(actual, expected),
  '>': ordered((order) => order > 0),
  '>=': ordered((order) => order >= 0),
  '<': ordered((order) => order < 0),
  '<=': ordered((order) => order <= 0),
  startsWith: sequence((actual, expected) => actual.startsWith(expected)),
  endsWith: sequence((actual, expected) => actual.endsWith(expected)),
  contains: (actual, expected) => includes(actual, expected) ?? containsPart(actual, expected),
  includes,
  matches: async (actual, pattern) =>
    typeof actual === 'string' && typeof pattern === 'string'
      ? (await import('./regex/run.ts')).matches(pattern, actual)
      : undefined,
  exists: (actual) => !(actual instanceof NodeSet && actual.size === 0),
  isEmpty: (actual) => (sizeOf(actual) === undefined ? undefined : sizeOf(actual) === 0),
  isBoolean: (actual) => typeof actual === 'boolean',
  isCollection: (actual) => typeof actual !== 'string' && sizeOf(actual) !== undefined,
  isDate: (actual) => actual instanceof Date,
  isFloat: (actual) => isNumeric(actual) && !isInteger(actual),
  isInteger,
  isList: (actual) => Array.isArray(actual) || Buffer.isBuffer(actual),
  isNumber: isNumeric,
  isObject: (actual) => isObject(actual) || actual instanceof NodeSet,
  isString: (actual) => typeof actual === 'string',
  isIpv4: string(isIPv4),
  isIpv6: string(isIPv6),
  isIsoDate: string(isRfc3339),
  isUuid: string((text) => /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text)),
};

export async function testPredicate(
  name: PredicateName,
  actual: Found,
  expected: Value,
): Promise<boolean | undefined> {
  return actual === undefined ? false : TESTS[name](actual, expected);
}

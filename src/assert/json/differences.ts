// Where two JSON values differ in meaning.
import { pathOf } from '../../model/json-path.ts';
import {
  CookieFlag,
  describe,
  digitsOf,
  ExactNumber,
  isNumeric,
  isObject,
  type Found,
  type JsonObject,
  type Value,
} from '../../model/value.ts';
import { counted, excerpt, firstDifference, grouped } from '../../support/text.ts';

const MAX_SHOWN = 20;
const MAX_VALUE_LENGTH = 120;
const MAX_PATH_LENGTH = 300;

/** Holds the position of a list's item that is left out of the comparison. */
export const ANYTHING = new CookieFlag();

/** The same for every spelling of one number, such as `1.50` and `15e-1`, and for no other. */
function canonical(digits: string): string {
  const [, sign, whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(digits) ?? [];
  const significant = /[1-9](?:\d*[1-9])?/.exec(whole + fraction);
  if (!significant) return '0';
  return `${sign}${significant[0]}e${BigInt(exponent) + BigInt(whole.length - significant.index)}`;
}

function isSameNumber(expected: Found, actual: Found): boolean {
  if (!isNumeric(expected) || !isNumeric(actual)) return false;
  if (!(expected instanceof ExactNumber || actual instanceof ExactNumber)) return expected === actual;
  return (
    digitsOf(expected) === digitsOf(actual) || canonical(digitsOf(expected)) === canonical(digitsOf(actual))
  );
}

/** `expected 21, got 9`. Long values are cut at their end only, where redaction can find half a secret. */
export function describeDifference(expected: Found, actual: Found): string {
  const wanted = excerpt(describe(expected), MAX_VALUE_LENGTH);
  const found = excerpt(describe(actual), MAX_VALUE_LENGTH);
  const line = `expected ${wanted}, got ${found}`;
  // Two spellings of an accent, or two kinds of space, look the same.
  const lookAlike = wanted.normalize('NFKC') === found.normalize('NFKC');
  if (!lookAlike || typeof expected !== 'string' || typeof actual !== 'string') return line;
  return `${line} (they differ at character ${grouped(firstDifference(expected, actual) + 1)})`;
}

class Comparison {
  readonly shown: string[] = [];
  count: number = 0;
  private readonly location: (string | number)[] = [];

  values(expected: Found, actual: Found): void {
    if (Array.isArray(expected) && Array.isArray(actual)) this.lists(expected, actual);
    else if (isObject(expected) && isObject(actual)) this.objects(expected, actual);
    else if (expected !== ANYTHING && actual !== ANYTHING && !isSameNumber(expected, actual))
      this.note(expected, actual);
  }

  private lists(expected: Value[], actual: Value[]): void {
    const length = Math.max(expected.length, actual.length);
    for (let index = 0; index < length; index++) this.members(index, expected[index], actual[index]);
  }

  private objects(expected: JsonObject, actual: JsonObject): void {
    for (const key in expected)
      this.members(key, expected[key], Object.hasOwn(actual, key) ? actual[key] : undefined);
    for (const key in actual) if (!Object.hasOwn(expected, key)) this.members(key, undefined, actual[key]);
  }

  private members(step: string | number, expected: Found, actual: Found): void {
    if (expected === actual) return;
    this.location.push(step);
    this.values(expected, actual);
    this.location.pop();
  }

  private note(expected: Found, actual: Found): void {
    this.count++;
    if (this.count > MAX_SHOWN) return;
    this.shown.push(
      `${excerpt(pathOf(this.location), MAX_PATH_LENGTH)}: ${describeDifference(expected, actual)}`,
    );
  }
}

/** A bounded list of lines such as `$.tax.NL: expected 21, got 9`. Empty if the two mean the same. */
export function jsonDifferences(expected: Value, actual: Value): string[] {
  const comparison = new Comparison();
  if (expected !== actual) comparison.values(expected, actual);
  const { shown, count } = comparison;
  return count > shown.length ? [...shown, `and ${counted(count - shown.length, 'more difference')}`] : shown;
}

// Says where a failed comparison went wrong: JSON by path, and text at its first line that differs.
import { isUtf8 } from 'node:buffer';
import type { ProblemDetails } from '../model/diagnostic.ts';
import { isObject, type Value } from '../model/value.ts';
import { firstDifference } from '../support/text.ts';
import { describeDifference, jsonDifferences } from './json/differences.ts';
import { LONG_NUMBERS, parseKeeping } from './json/digits.ts';

export type Explanation = Pick<ProblemDetails, 'differences' | 'hint'>;

export interface LineDifference {
  index: number;
  /** With their line ends. Undefined past the end of the text. */
  expected: string | undefined;
  actual: string | undefined;
  /** The actual text has a line here that the expected one lacks. */
  isAdded: boolean;
}

function lineAt(text: string, start: number): string | undefined {
  const end = text.indexOf('\n', start);
  return start < text.length ? text.slice(start, end < 0 ? undefined : end + 1) : undefined;
}

/** Whole lines are given, so that no secret is shown by half. */
export function firstDifferentLine(expectedText: string, actualText: string): LineDifference {
  const common = expectedText.slice(0, firstDifference(expectedText, actualText));
  const start = common.lastIndexOf('\n') + 1;
  const expected = lineAt(expectedText, start);
  const actual = lineAt(actualText, start);
  const isAdded = expected === undefined || expected === lineAt(actualText, start + (actual?.length ?? 0));
  return { index: common.split('\n').length - 1, expected, actual, isAdded };
}

function parseCollection(text: string): Value | undefined {
  return /^\s*[{[]/.test(text) ? parseKeeping(LONG_NUMBERS, text) : undefined;
}

/** For two texts that differ. Undefined unless both are JSON. */
export function explainJsonTexts(expectedText: string, actualText: string): Explanation | undefined {
  const expected = parseCollection(expectedText);
  const actual = expected && parseCollection(actualText);
  if (!expected || !actual) return undefined;
  const differences = jsonDifferences(expected, actual);
  if (differences.length > 0) return { differences };
  return {
    hint: 'The JSON means the same, but it is compared as text. To compare by meaning, put it in a file that an expect line names.',
  };
}

function asText(value: Value): string | undefined {
  if (Buffer.isBuffer(value)) return isUtf8(value) && !value.includes(0) ? value.toString() : undefined;
  return typeof value === 'string' ? value : undefined;
}

const isCollection = (value: Value): boolean => isObject(value) || Array.isArray(value);

/** For two values that differ. Says nothing where the values themselves show it at a glance. */
export function explainInequality(expected: Value, actual: Value): Explanation {
  if (isCollection(expected) && isCollection(actual))
    return { differences: jsonDifferences(expected, actual) };
  const expectedText = asText(expected);
  const actualText = asText(actual);
  if (expectedText === undefined || actualText === undefined || expectedText === actualText) return {};
  const json = explainJsonTexts(expectedText, actualText);
  if (json) return json;
  if (typeof expected === 'string' && !`${expectedText}${actualText}`.includes('\n')) return {};
  const line = firstDifferentLine(expectedText, actualText);
  return { differences: [`line ${line.index + 1}: ${describeDifference(line.expected, line.actual)}`] };
}

// JSON.parse with some numbers kept as written. lossless-json is several times too slow for a whole large body.
import { ExactNumber, numberFrom, type Value } from '../../model/value.ts';
import { endOfJsonString } from '../../support/json-text.ts';
import { checkDepth } from '../../model/json-document.ts';

const NUMBER = String.raw`(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?=\s*(?:[,\]}]|$))`;
const numbersStarting = (start: string): RegExp =>
  new RegExp(String.raw`(?<![\w.+-])-?(?=${start})${NUMBER}`, 'g');

/** A double tells apart all other numbers: those of up to 15 digits, within its range. */
export const LONG_NUMBERS = numbersStarting(String.raw`[\d.]{16}|[\d.]+[eE][+-]?\d{3}`);
export const ALL_NUMBERS = numbersStarting('');

/** Starts the string that stands for a number. Random, so that no body has such a string. */
const MARK = Math.random().toString(36).slice(2, 10).padEnd(8, '#');

function markNumbers(text: string, numbers: RegExp): string {
  let stringEnd = 0;
  let nextString = text.indexOf('"');
  return text.replace(numbers, (digits: string, at: number) => {
    while (nextString >= 0 && nextString < at) {
      stringEnd = endOfJsonString(text, nextString);
      nextString = text.indexOf('"', stringEnd);
    }
    const survives = typeof numberFrom(digits) === 'number';
    return survives || at < stringEnd ? digits : `"${MARK}${digits}"`;
  });
}

function restoreNumbers(value: Value): Value {
  if (typeof value === 'string')
    return value.startsWith(MARK) ? new ExactNumber(value.slice(MARK.length)) : value;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(restoreNumbers);
  const members = value as Record<string, Value>;
  for (const key in members) members[key] = restoreNumbers(members[key] ?? null);
  return members;
}

/** Undefined if the text is not JSON. */
export function parseKeeping(numbers: RegExp, text: string): Value | undefined {
  checkDepth(text);
  const marked = markNumbers(text, numbers);
  try {
    const root = JSON.parse(marked) as Value;
    return marked.length === text.length ? root : restoreNumbers(root);
  } catch {
    return undefined;
  }
}

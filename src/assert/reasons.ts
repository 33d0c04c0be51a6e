// The one-line reason of a failed check or capture, such as `$.order.total: expected 49, got 24.5`.
import type {
  Extraction,
  FilterName,
  Operation,
  Predicate,
  PredicateName,
  QueryName,
} from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Response } from '../model/exchange.ts';
import type { Template } from '../model/template.ts';
import { describe, isObject, type Found } from '../model/value.ts';
import { counted, excerpt } from '../support/text.ts';

const MAX_VALUE_LENGTH = 100;
const MAX_SUBJECT_LENGTH = 150;

/** What each predicate expects, and what it expects after `not`. The operand follows. */
const EXPECTATIONS: Record<PredicateName, [string, string?]> = {
  '==': ['', 'anything but'],
  '!=': ['anything but', ''],
  '>': ['more than', 'at most'],
  '>=': ['at least', 'less than'],
  '<': ['less than', 'at least'],
  '<=': ['at most', 'more than'],
  contains: ['to contain', 'not to contain'],
  includes: ['to contain', 'not to contain'],
  startsWith: ['to start with', 'not to start with'],
  endsWith: ['to end with', 'not to end with'],
  matches: ['to match', 'not to match'],
  exists: ['a value', 'nothing'],
  isEmpty: ['to be empty', 'not to be empty'],
  isBoolean: ['a boolean'],
  isCollection: ['a collection'],
  isDate: ['a date'],
  isFloat: ['a float'],
  isInteger: ['an integer'],
  isIpv4: ['an IPv4 address'],
  isIpv6: ['an IPv6 address'],
  isIsoDate: ['an RFC 3339 date'],
  isList: ['a list'],
  isNumber: ['a number'],
  isObject: ['an object'],
  isString: ['a string'],
  isUuid: ['a UUID'],
};

/** A long value is described by its size and not cut, so that redaction never meets half a secret. */
export function summarize(value: Found): string {
  const text = describe(value);
  if (text.length <= MAX_VALUE_LENGTH) return text;
  if (typeof value === 'string') return `a string of ${counted(value.length, 'character')}`;
  if (Buffer.isBuffer(value)) return counted(value.length, 'byte');
  if (Array.isArray(value)) return `a list of ${counted(value.length, 'item')}`;
  return isObject(value) ? `an object with ${counted(Object.keys(value).length, 'key')}` : 'a long value';
}

/** Placeholders stay as names, so that all the rows of a table get the same text. */
export function asWritten({ parts }: Template): string {
  return parts.map((part) => (typeof part === 'string' ? part : `{${part.name}}`)).join('');
}

function describeOperation({ name, arguments: values }: Operation<QueryName | FilterName>): string {
  // The key of hmac is never shown.
  const texts = (name === 'hmac' ? [] : values).map((value) =>
    asWritten(value).replace(/\s*[\r\n]\s*/g, ' '),
  );
  if (name === 'nth') return `nth ${texts.join()}`;
  return [name, ...texts.map((text) => `"${text}"`)].join(' ');
}

export function withFilters(start: string, filters: Extraction['filters']): string {
  return excerpt([start, ...filters.map(describeOperation)].join(' '), MAX_SUBJECT_LENGTH);
}

/** What a check looks at, such as `$.items count` or `header "Location"`. */
export function subjectOf({ query, filters }: Extraction): string {
  return withFilters(describeOperation(query).replace(/^jsonpath "(.*)"$/s, '$1'), filters);
}

export function expectationOf({ name, negated }: Predicate, operand: string | undefined): string {
  const [plain, opposite = `anything but ${plain}`] = EXPECTATIONS[name];
  return [negated ? opposite : plain, operand].filter(Boolean).join(' ');
}

export function reason(subject: string, expected: string, actual: string): string {
  return `${subject}: expected ${expected}, got ${actual}`;
}

/** The first of the listed differences, and whether others follow. */
export function firstDifferenceOf([first = '', ...others]: string[]): string {
  return others.length > 0 ? `${first} (and more differences)` : first;
}

/** Failures with the same wrong status have one cause, whatever each test expected. */
export function statusCause({ status, statusText }: Response): string {
  return `the server answered ${status} ${statusText}`.trim();
}

export function nothingCaptured(name: string, extraction: Extraction, found: null | undefined): Problem {
  const message = `nothing was found for ${name} at ${subjectOf(extraction)}`;
  return new Problem(found === null ? `${message}, which is null` : message, {
    expected: 'a value',
    actual: describe(found),
    hint: 'Compare the query with the response.',
  });
}

// GraphQL reports a failure in the body, mostly under status 200.
import type { CheckOf } from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import { describe, isObject, type JsonObject, type Value } from '../model/value.ts';
import { summarize } from './reasons.ts';
import type { CheckScope } from './scope.ts';

/** The types of a result that is delivered in parts, as with `@defer`. */
const STREAM_TYPE = /^\s*(?:multipart\/mixed|text\/event-stream)|ndjson|jsonl/i;

/** A subscription that is read as events has a result in each. */
function resultsIn(root: Value): JsonObject[] {
  const items = Array.isArray(root) ? root : [root];
  const isEvent = (item: Value): item is JsonObject =>
    Array.isArray(root) && isObject(item) && 'event' in item;
  return items.map((item) => (isEvent(item) ? item.data : item)).filter(isObject);
}

function hasErrors(errors: Value[]): Problem {
  const [first] = errors;
  const message = isObject(first) && typeof first.message === 'string' ? first.message : first;
  return new Problem(`the GraphQL response has errors: expected none, got ${summarize(message)}`, {
    expected: 'no errors',
    actual: describe(errors),
    quotesBody: true,
    hint: 'If you expect them, check them: jsonpath "$.errors[0].message" contains "text"',
    cause: 'the GraphQL response has errors',
  });
}

export function checkGraphQl(check: CheckOf<'graphql'>, { body, exchange }: CheckScope): Problem[] {
  const needsResult = exchange.last.response.status < check.needsResultBelow;
  let root: Value;
  try {
    root = body.json().root;
  } catch (error) {
    // The parts of a stream are left to the file's own checks.
    if (needsResult && !STREAM_TYPE.test(body.contentType)) throw error;
    return [];
  }
  const results = resultsIn(root);
  const errors = results.flatMap((result) => result.errors ?? []);
  if (errors.length > 0) return check.allowsErrors ? [] : [hasErrors(errors)];
  if (!needsResult || results.some(({ data }) => isObject(data))) return [];
  return [
    new Problem('the GraphQL response has neither data nor errors', {
      expected: 'an object with data',
      actual: describe(root),
      quotesBody: true,
      hint: 'Check the URL. A gateway or another route may have answered in place of the GraphQL server.',
    }),
  ];
}

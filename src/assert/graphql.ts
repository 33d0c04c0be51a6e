// GraphQL reports a failure in the body, mostly under status 200.
import { Problem } from '../model/diagnostic.ts';
import { describe, isObject, type Value } from '../model/value.ts';
import type { Scope } from './scope.ts';

/** A subscription that is read as events has a result in each. */
function resultsIn(root: Value): Value[] {
  if (!Array.isArray(root)) return [root];
  return root.map((item) => (isObject(item) && 'event' in item ? (item.data ?? null) : item));
}

/** A page in place of a result is refused. Any other text is left to the file's own checks. */
function readResult({ body, exchange }: Scope): Value {
  try {
    return body.json().root;
  } catch (error) {
    const isPage = /^\s*<(?:!doctype|html)/i.test(body.preview(100));
    if (isPage && exchange.last.response.status === 200) throw error;
    return null;
  }
}

export function findGraphQlErrors(scope: Scope): Problem[] {
  const errors = resultsIn(readResult(scope)).flatMap((result) =>
    isObject(result) ? (result.errors ?? []) : [],
  );
  if (errors.length === 0) return [];
  return [
    new Problem('the GraphQL response has errors', {
      expected: 'no errors',
      actual: describe(errors),
      quotesBody: true,
      hint: 'If they are the right answer, check them: jsonpath "$.errors[0].message" contains "text"',
    }),
  ];
}

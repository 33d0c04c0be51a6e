// Goessner's original forms: `[(@.length-1)]`, `===`, `$.content-type`, `.length`.
import { JSONPath } from 'jsonpath-plus';
import { Problem } from '../../model/diagnostic.ts';
import type { Value } from '../../model/value.ts';
import { errorMessage } from '../../support/errors.ts';
import { pointerSteps, type JsonDocument, type Match } from '../../model/json-document.ts';
import { withinTimeLimit } from '../../model/time-limit.ts';

interface PointerMatch {
  value: Value;
  pointer: string;
}

function evaluate(path: string, json: object, ignoreEvalErrors: boolean): PointerMatch[] {
  try {
    const options = { path, json, eval: 'safe', resultType: 'all', wrap: true, ignoreEvalErrors } as const;
    return (JSONPath(options) as PointerMatch[] | undefined) ?? [];
  } catch (error) {
    // An item that lacks what the filter reads is no match. Any other error is a mistake in the path.
    if (!ignoreEvalErrors && /Cannot read propert/.test(errorMessage(error)))
      return evaluate(path, json, true);
    throw new Problem(`the JSONPath failed: ${errorMessage(error)}`);
  }
}

export function findOlder(document: JsonDocument, path: string): Promise<Match[]> {
  // Special characters in a captured value arrive as \u escapes, which this evaluator would silently misread.
  if (path.includes('\\u')) {
    throw new Problem('this value cannot be used in a path of the older JSONPath dialect', {
      hint: "Write the path as RFC 9535 has it: == for ===, and $['a-b'] for $.a-b.",
    });
  }
  return withinTimeLimit('the JSONPath', () => (): Match[] => {
    const found = evaluate(path, document.root as object, false);
    return found.map(({ value, pointer }) => ({ value, location: pointerSteps(pointer) }));
  });
}

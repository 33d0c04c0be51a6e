// Goessner's original forms: `[(@.length-1)]`, `===`, `$.content-type`, `.length`.
import { JSONPath } from 'jsonpath-plus';
import { Problem } from '../../model/diagnostic.ts';
import type { Value } from '../../model/value.ts';
import { errorMessage } from '../../support/errors.ts';
import { pointerSteps, type JsonDocument } from '../json/document.ts';
import type { Match } from './select.ts';
import { withinTimeLimit } from '../time-limit.ts';

interface Found {
  value: Value;
  pointer: string;
}

export function findOlder(document: JsonDocument, path: string): Promise<Match[]> {
  // Signs in a captured value arrive as \u escapes, which this evaluator would silently misread.
  if (path.includes('\\u')) {
    throw new Problem('this value cannot be used in a path of the older JSONPath dialect', {
      hint: "Write the path as RFC 9535 has it: == for ===, and $['a-b'] for $.a-b.",
    });
  }
  return withinTimeLimit('the JSONPath', () => (): Match[] => {
    try {
      const json = document.root as object;
      const found = JSONPath({ path, json, eval: 'safe', resultType: 'all', wrap: true }) as
        Found[] | undefined;
      return (found ?? []).map(({ value, pointer }) => ({
        value,
        location: pointerSteps(pointer),
      }));
    } catch (error) {
      throw new Problem(`the JSONPath failed: ${errorMessage(error)}`);
    }
  });
}

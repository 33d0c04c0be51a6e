// RFC 9535.
import { JSONPathEnvironment, JSONPathError, type JSONPathQuery, type JSONValue } from 'json-p3';
import { Problem } from '../../model/diagnostic.ts';
import { MAX_JSON_DEPTH } from '../../model/limits.ts';
import type { Value } from '../../model/value.ts';
import { cached } from '../../support/lazy.ts';
import { parseWithNumbers, type JsonDocument, type Match } from '../../model/json-document.ts';
import { withinTimeLimit } from '../../model/time-limit.ts';

const standard = new JSONPathEnvironment({ maxRecursionDepth: MAX_JSON_DEPTH + 2 });
type Compiled = JSONPathQuery | JSONPathError;
const compiled = new Map<JSONPathEnvironment, Map<string, Compiled>>();

/** Rewrites the numbers that match, leaving the path's strings alone. */
function replaceNumbers(path: string, number: RegExp, rewrite: (text: string) => string): string {
  const stringOrNumber = new RegExp(String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|${number.source}`, 'g');
  return path.replace(stringOrNumber, (token) => (/^['"]/.test(token) ? token : rewrite(token)));
}

/** json-p3 2.3 takes the zero of `0.5` for a leading zero and refuses it, but accepts `5e-1`. */
function withoutLeadingZeros(path: string): string {
  return replaceNumbers(path, /(?<![\w.-])0(?:\.\d+(?:[eE][+-]?\d+)?|[eE][+-]?\d+)/, (text) =>
    Number(text) === 0 ? '0' : Number(text).toExponential(),
  );
}

function tryCompile(path: string, environment: JSONPathEnvironment): Compiled {
  const known = cached(compiled, environment, () => new Map<string, Compiled>());
  return cached(known, path, () => {
    try {
      return environment.compile(withoutLeadingZeros(path));
    } catch (error) {
      if (error instanceof JSONPathError) return error;
      throw new Problem('this JSONPath is too long or too deeply nested');
    }
  });
}

/** The older evaluator takes any text and finds nothing, so a typo shows only in this standard look-alike. */
function standardLookAlike(path: string): string {
  return path
    .replace(/\[\??\(.*?\)\]/g, '[0]')
    .replace(/\[[A-Za-z_][\w-]*(?:, *[A-Za-z_][\w-]*)*\]/g, '[0]')
    .replace(/(?<!\.)\.\[/g, '[')
    .replace(/\.(?:'[^']*'|[\p{L}\p{N}_@$:-]+)/gu, '.a');
}

function hintFor(path: string, reason: string): string {
  if (!path.startsWith('$')) return 'A path starts with $.';
  if (reason.startsWith('the pattern')) return "Write it in quotes, as in match(@.name, '[a-z]+').";
  return "Write a name with spaces or punctuation as $['a b'].";
}

/** Undefined for a path that only the older dialect has. Throws for one that is valid in neither. */
export function compile(
  path: string,
  acceptsOlder: boolean,
  environment: JSONPathEnvironment = standard,
): JSONPathQuery | undefined {
  const query = tryCompile(path, environment);
  if (!(query instanceof JSONPathError)) return query;
  if (acceptsOlder && !(tryCompile(standardLookAlike(path), environment) instanceof JSONPathError))
    return undefined;
  throw new Problem(`this is not a valid JSONPath: ${query.message.replace(/ \('.*$/s, '')}`, {
    hint: hintFor(path, query.message),
  });
}

const LONG_INTEGER = /(?<![\w.])-?\d{16,}(?![\w.])/g;

/**
 * Filters compare doubles, in which neighbouring 64-bit ids are equal. So each long integer of the
 * document and the path gets a double of its own, in the same order.
 */
async function separateLongIntegers(
  document: JsonDocument,
  path: string,
): Promise<{ root: Value; path: string }> {
  const integers = new Set(`${document.text} ${path}`.match(LONG_INTEGER)?.map(BigInt));
  const substitutes = new Map<string, number>();
  let previous = -Infinity;
  for (const integer of [...integers].sort((left, right) => (left < right ? -1 : 1))) {
    const nearest = Number(integer);
    previous = nearest > previous ? nearest : previous + Math.abs(previous) * Number.EPSILON;
    substitutes.set(String(integer), previous);
  }
  const root = await parseWithNumbers(document.text, (digits) => substitutes.get(digits) ?? Number(digits));
  return {
    root,
    path: replaceNumbers(path, LONG_INTEGER, (digits) => String(substitutes.get(digits) ?? digits)),
  };
}

/** Guarding costs more than a small query takes, so it is skipped where the work has a low bound. */
function mayRunLong(path: string, size: number): boolean {
  const nestedWalks = path.match(/\.\.|\?|,|(?!^)\$/g)?.length ?? 0;
  return /match|search/.test(path) || size ** Math.max(1, nestedWalks) > 1e7;
}

export async function findStandard(
  document: JsonDocument,
  path: string,
  acceptsOlder: boolean,
): Promise<Match[] | undefined> {
  const usesHurlPatterns = !acceptsOlder && /match|search/.test(path);
  const environment = usesHurlPatterns ? (await import('./patterns.ts')).hurlEnvironment : standard;
  if (!compile(path, acceptsOlder, environment)) return undefined;
  const comparesLong = path.includes('?') && /\d{16}/.test(document.text);
  const { root, path: finalPath } = comparesLong
    ? await separateLongIntegers(document, path)
    : { root: document.root, path };
  const query = compile(finalPath, false, environment);
  // Lazily, because the eager query overflows the stack on a list of some 100,000 items.
  const find = (): Match[] => [...(query?.lazyQuery(root as JSONValue) ?? [])] as Match[];
  return mayRunLong(path, document.text.length) ? withinTimeLimit('the JSONPath', () => find) : find();
}

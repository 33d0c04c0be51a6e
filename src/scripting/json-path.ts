// The jsonPath function of scripts. It runs outside the engine, so it uses a library that evaluates no code.
import { jsonpath, type JSONValue } from 'json-p3';
import { isJson } from '../support/json-text.ts';

const MOST_MATCHES = 100_000;

/** JetBrains' library also takes `$.first-name` and `$.[0]`, which the standard writes with brackets alone. */
function asStandard(path: string): string {
  return (path.startsWith('$') ? path : `$.${path}`).replace(
    /'[^']*'|"[^"]*"|(?<!\.)\.(?=\[)|(?<!\.)\.(\w+(?:-\w+)+)/g,
    (token, name?: string) => (name ? `['${name}']` : token === '.' ? '' : token),
  );
}

/** One value for a path that can match only one, and otherwise a list. */
export function jsonPath(input: JSONValue, path: string): JSONValue {
  if (path.endsWith('.length()')) {
    const found = jsonPath(input, path.slice(0, -'.length()'.length));
    return Array.isArray(found) || typeof found === 'string' ? found.length : undefined;
  }
  const root = typeof input === 'string' && isJson(input) ? (JSON.parse(input) as JSONValue) : input;
  const query = jsonpath.compile(asStandard(path));
  const values: JSONValue[] = [];
  for (const { value } of query.lazyQuery(root)) {
    if (values.push(value) > MOST_MATCHES) throw new Error('this JSONPath has too many matches');
  }
  return query.singularQuery() ? values[0] : values;
}

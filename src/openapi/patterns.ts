// The lines of `openapi-exclude` and `openapi-include`: path patterns, tags and operation ids.
import { Problem } from '../model/diagnostic.ts';
import { didYouMean, escapeRegExp } from '../support/text.ts';
import type { Operation } from './operations.ts';
import { PARAMETER } from './routes.ts';

const withoutNames = (path: string): string => path.replace(PARAMETER, '{}');

/** `*` stays within a segment and `**` does not. A parameter's name does not count. */
function toRegExp(pattern: string): RegExp {
  const source = withoutNames(pattern).replace(/\/\*\*(?=\/|$)|\*\*|\*|[^*/]+/g, (token) => {
    if (token === '/**') return '(?:/.*)?';
    if (token === '**') return '.*';
    return token === '*' ? '[^/]*' : escapeRegExp(token);
  });
  return new RegExp(`^${source}$`);
}

function matcherFor(line: string): (operation: Operation) => boolean {
  const [, method, path] = /^(?:([A-Z]+) +)?([/*].*)$/.exec(line) ?? [];
  const pattern = path === undefined ? undefined : toRegExp(path);
  return (operation) => {
    if (operation.tags.includes(line) || operation.node.text('operationId') === line) return true;
    if (!pattern || (method !== undefined && method !== operation.method)) return false;
    const prefixed = operation.prefixes.map((prefix) => ['', ...prefix, ...operation.segments].join('/'));
    return [operation.path, ...prefixed].some((each) => pattern.test(withoutNames(each)));
  };
}

function matchesNothing(input: string, line: string, operations: Operation[]): Problem {
  const names = operations.flatMap(({ path, tags, node }) => [path, ...tags, node.text('operationId') ?? '']);
  return new Problem(`${line} in ${input} matches no operation`, {
    hint:
      didYouMean(line, new Set(names)) ?? 'Write a path pattern such as /admin/**, a tag or an operation id.',
  });
}

export function findOperations(
  input: string,
  operations: Operation[],
  lines: string[],
): { found: Set<Operation>; warnings: Problem[] } {
  const matches = lines.map((line) => ({ line, matched: operations.filter(matcherFor(line)) }));
  return {
    found: new Set(matches.flatMap(({ matched }) => matched)),
    warnings: matches
      .filter(({ matched }) => matched.length === 0)
      .map(({ line }) => matchesNothing(input, line, operations)),
  };
}

// Hurl's regular expressions are Rust's. RE2 has nearly the same syntax and, like it, never backtracks.
import { RE2JS } from 're2js';
import { Problem } from '../model/diagnostic.ts';
import { errorMessage } from '../support/errors.ts';
import { cached } from '../support/lazy.ts';
import { withinTimeLimit } from './time-limit.ts';

const compiled = new Map<string, RE2JS>();
const UNICODE_CLASSES: Record<string, string> = {
  '\\w': '\\pL\\pM\\p{Nd}\\p{Pc}',
  '\\d': '\\p{Nd}',
  '\\s': '\\s\\x{b}\\x{85}\\pZ',
};

function invalid(reason: string): Problem {
  return new Problem(`this is not a valid regular expression: ${reason}`, {
    hint: 'Escape a literal sign with a backslash. Look-around and backreferences are not supported.',
  });
}

/** Rust's classes cover Unicode and its stray `{` is an error; RE2 differs in both. */
function toRe2(pattern: string): string {
  let inClass = false;
  return pattern.replace(
    /\\[pPxu]\{[^}]*\}|\\.|\[:\^?\w+:\]|\[\^?\]?|\]|\{(?:\d+(?:,\d*)?\})?/gs,
    (token) => {
      const members = UNICODE_CLASSES[token];
      if (members) return inClass ? members : `[${members}]`;
      const excluded = inClass ? undefined : UNICODE_CLASSES[token.toLowerCase()];
      if (excluded) return `[^${excluded}]`;
      if (token === '{' && !inClass) throw invalid('{ must start a count such as {2,5}');
      if (token === ']' || (inClass && token.endsWith('[]'))) inClass = false;
      else if (/^\[(?!:)/.test(token)) inClass = true;
      return token.replace(/^\\u\{/, '\\x{');
    },
  );
}

export function compileRegex(pattern: string): RE2JS {
  return cached(compiled, pattern, () => {
    const translated = toRe2(pattern);
    try {
      return RE2JS.compile(translated);
    } catch (error) {
      throw invalid(errorMessage(error).replace(/^error parsing regexp: /, ''));
    }
  });
}

async function withRegex<Result>(
  pattern: string,
  text: string,
  use: (regex: RE2JS) => Result,
): Promise<Result> {
  const isSmall = text.length * pattern.length < 1e5 && !pattern.includes('{');
  if (isSmall) return use(compileRegex(pattern));
  return withinTimeLimit('the regular expression', () => {
    const regex = compileRegex(pattern);
    return (): Result => {
      // An interruption leaves its matcher half-way, so it goes back in the cache only after success.
      compiled.delete(pattern);
      const result = use(regex);
      compiled.set(pattern, regex);
      return result;
    };
  });
}

export function matches(pattern: string, text: string): Promise<boolean> {
  return withRegex(pattern, text, (regex) => regex.matcher(text).find());
}

export function firstGroup(pattern: string, text: string): Promise<string | undefined> {
  return withRegex(pattern, text, (regex) => {
    const matcher = regex.matcher(text);
    return regex.groupCount() > 0 && matcher.find() ? (matcher.group(1) ?? undefined) : undefined;
  });
}

/** The replacement may name groups as `$1`, `$name` or `${name}`. */
export function replaceAll(pattern: string, text: string, replacement: string): Promise<string> {
  return withRegex(pattern, text, (regex) => {
    const matcher = regex.matcher(text);
    const group = (name: string): string => {
      const index = /^\d+$/.test(name) ? Number(name) : regex.namedGroups()[name];
      return typeof index === 'number' && index <= regex.groupCount() ? (matcher.group(index) ?? '') : '';
    };
    let replaced = '';
    let copied = 0;
    while (matcher.find()) {
      replaced += text.slice(copied, matcher.start());
      replaced += replacement.replace(/\$(?:\$|\w+|\{\w+\})/g, (reference) =>
        reference === '$$' ? '$' : group(reference.replace(/[${}]/g, '')),
      );
      copied = matcher.end();
    }
    return replaced + text.slice(copied);
  });
}

// RE2 has nearly the syntax of Rust's regular expressions and, like them, never backtracks.
import { RE2JS } from 're2js';
import { Problem } from '../../model/diagnostic.ts';
import { errorMessage } from '../../support/errors.ts';
import type { Engine } from './engine.ts';

const UNICODE_CLASSES: Record<string, string> = {
  '\\w': '\\pL\\pM\\p{Nd}\\p{Pc}',
  '\\d': '\\p{Nd}',
  '\\s': '\\s\\x{b}\\x{85}\\pZ',
};

function invalid(reason: string): Problem {
  return new Problem(`this is not a valid regular expression: ${reason}`, {
    hint: 'Escape a special character with a backslash. Look-around and backreferences are not supported.',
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

function parse(pattern: string): RE2JS {
  const translated = toRe2(pattern);
  try {
    return RE2JS.compile(translated);
  } catch (error) {
    throw invalid(errorMessage(error).replace(/^error parsing regexp: /, ''));
  }
}

export function compileRe2(pattern: string): Engine {
  const regex = parse(pattern);
  return {
    groupNumber(name) {
      const number: unknown = regex.namedGroups()[name];
      return typeof number === 'number' ? number : undefined;
    },
    *find(text) {
      const matcher = regex.matcher(text);
      const group = (index: number): string | undefined =>
        index <= regex.groupCount() ? (matcher.group(index) ?? undefined) : undefined;
      while (matcher.find()) yield { start: matcher.start(), end: matcher.end(), group };
    },
  };
}

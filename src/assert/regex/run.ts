// Hurl's regular expressions are Rust's. RE2 runs most of them; JavaScript's engine, which may backtrack, runs the rest.
import { cached } from '../../support/lazy.ts';
import { withinTimeLimit } from '../../model/time-limit.ts';
import type { Engine } from './engine.ts';
import { compileNative } from './native.ts';
import { compileRe2 } from './re2.ts';

interface Regex {
  /** Undefined if RE2 lacks something in the pattern, or would misread it. */
  linear?: Engine;
  forText(text: string): Engine;
}

const compiled = new Map<string, Regex>();

/** Escapes and whole classes, as RE2 divides a pattern. */
const TOKEN = /\\b\{[a-z]|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]/gs;

/** Word edges, nested classes and set operations, all of which RE2 takes for literal characters. */
function isMisread(token: string): boolean {
  if (!token.startsWith('[')) return /^\\(?:[<>]|b\{)/.test(token);
  return /\[|&&|--|~~/.test(token.slice(1).replace(/\\.|\[:\^?\w+:\]/gs, '.'));
}

/** `\b`, and `\W` or the like in a class. `[\s\S]` holds every character either way. */
function knowsOnlyAscii(token: string): boolean {
  if (!token.startsWith('[')) return /^\\b/i.test(token);
  return ['\\D', '\\S', '\\W'].some((set) => token.includes(set) && !token.includes(set.toLowerCase()));
}

function nativeOnly(pattern: string): Regex | undefined {
  const native = compileNative(pattern);
  return native && { forText: () => native };
}

function onRe2(pattern: string, tokens: string[]): Regex {
  const linear = compileRe2(pattern);
  const native = tokens.some(knowsOnlyAscii) ? compileNative(pattern) : undefined;
  return { linear, forText: (text) => (native && /[^\0-\x7f]/.test(text) ? native : linear) };
}

/** What only RE2 accepts, such as `[^[\]]`, is run as RE2 reads it. Its message is the one for a bad pattern. */
function compile(pattern: string): Regex {
  const tokens = pattern.match(TOKEN) ?? [];
  try {
    return (tokens.some(isMisread) ? nativeOnly(pattern) : undefined) ?? onRe2(pattern, tokens);
  } catch (error) {
    const regex = nativeOnly(pattern);
    if (!regex) throw error;
    return regex;
  }
}

export function compileRegex(pattern: string): Regex {
  return cached(compiled, pattern, () => compile(pattern));
}

function useRegex<Result>(pattern: string, text: string, use: (engine: Engine) => Result): Result {
  const regex = compileRegex(pattern);
  // An interruption leaves its matcher half-way, so it goes back in the cache only after success.
  compiled.delete(pattern);
  const result = use(regex.forText(text));
  compiled.set(pattern, regex);
  return result;
}

async function withRegex<Result>(
  pattern: string,
  text: string,
  use: (engine: Engine) => Result,
): Promise<Result> {
  const regex = compileRegex(pattern);
  const isSmall = text.length * pattern.length < 1e5 && !pattern.includes('{');
  if (isSmall && regex.forText(text) === regex.linear) return useRegex(pattern, text, use);
  return withinTimeLimit('the regular expression', () => () => useRegex(pattern, text, use));
}

function finds(engine: Engine, text: string): boolean {
  const [first] = engine.find(text);
  return first !== undefined;
}

/** For callers that are under the time limit already. */
export function isFoundIn(pattern: string, text: string): boolean {
  return useRegex(pattern, text, (engine) => finds(engine, text));
}

export function matches(pattern: string, text: string): Promise<boolean> {
  return withRegex(pattern, text, (engine) => finds(engine, text));
}

export function firstGroup(pattern: string, text: string): Promise<string | undefined> {
  return withRegex(pattern, text, (engine) => {
    const [first] = engine.find(text);
    return first?.group(1);
  });
}

/** The replacement may name groups as `$1`, `$name` or `${name}`. */
export function replaceAll(pattern: string, text: string, replacement: string): Promise<string> {
  return withRegex(pattern, text, (engine) => {
    let replaced = '';
    let copied = 0;
    for (const found of engine.find(text)) {
      const group = (name: string): string => {
        const index = /^\d+$/.test(name) ? Number(name) : engine.groupNumber(name);
        return index === undefined ? '' : (found.group(index) ?? '');
      };
      replaced += text.slice(copied, found.start);
      replaced += replacement.replace(/\$(?:\$|\w+|\{[^{}]+\})/g, (reference) =>
        reference === '$$' ? '$' : group(reference.replace(/[${}]/g, '')),
      );
      copied = found.end;
    }
    return replaced + text.slice(copied);
  });
}

// Quotes the arguments of a curl command for Bash.
import { withoutBackslashes } from '../secrets/escapes.ts';

/** Literal text, or the name of an environment variable that stands for a secret. */
export type WordPart = string | { variable: string };

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'", '\\': '\\\\' };
/** The pieces of a command as it is written here: a variable, the three kinds of quotes, and the rest. */
const PIECE = /"\$(\w+)"|\$'((?:[^'\\]|\\.)*)'|'([^']*)'|"((?:[^"\\]|\\.)*)"|[^'"$]+|./gs;

function inSingleQuotes(text: string): string {
  if (!/[\0-\x1f\x7f']/.test(text)) return `'${text}'`;
  const escape = (character: string): string =>
    ESCAPES[character] ?? `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `$'${text.replace(/[\0-\x1f\x7f'\\]/g, escape)}'`;
}

/**
 * GitHub masks the job's other secrets only as they are or escaped for JSON, so it would miss `it\'s`.
 * A field with an apostrophe therefore goes in double quotes, unless the shell would expand part of it there.
 */
function quote(text: string): string {
  if (!text.includes("'")) return inSingleQuotes(text);
  const segments: { text: string; isDouble: boolean }[] = [];
  for (const field of text.split(/(?<=",|&(?=[\w.%-]+=)|\n)|(?=\r?\n)/)) {
    const isDouble = field.includes("'") && !/[\0-\x1f\x7f$`!]/.test(field);
    const last = segments.at(-1);
    if (last?.isDouble === isDouble) last.text += field;
    else segments.push({ text: field, isDouble });
  }
  return segments
    .map((segment) => (segment.isDouble ? JSON.stringify(segment.text) : inSingleQuotes(segment.text)))
    .join('');
}

function quoteParts(parts: WordPart[]): string {
  const quoted = parts
    .filter((part) => part !== '')
    .map((part) => (typeof part === 'string' ? quote(part) : `"$${part.variable}"`));
  return quoted.join('') || "''";
}

function commandOf(
  curlArguments: string[],
  toWord: (argument: string, flag: string | undefined) => string,
): string {
  const words = curlArguments.map((argument, index) => {
    const flag = curlArguments[index - 1];
    const isFlag = /^--[a-z\d.-]+$/.test(argument) && !flag?.startsWith('--data');
    if (isFlag) return argument;
    const word = toWord(argument, flag);
    const needsNoQuotes =
      (flag === '--request' && /^[A-Z]+$/.test(argument)) ||
      (/^--(?:cacert|cert|key)$/.test(flag ?? '') && /^[\w./-]+$/.test(argument));
    return needsNoQuotes && word === `'${argument}'` ? argument : word;
  });
  return ['curl', ...words].join(' ');
}

/** A command for Bash or zsh, quoted as Hurl quotes it. */
export function curlCommand(curlArguments: string[]): string {
  return commandOf(curlArguments, inSingleQuotes);
}

/** The command for a report. `split` divides an argument into text and the variables that replace its secrets. */
export function curlCommandWith(
  curlArguments: string[],
  split: (argument: string, flag: string | undefined) => WordPart[],
): string {
  return commandOf(curlArguments, (argument, flag) => quoteParts(split(argument, flag)));
}

/** Replaces more secrets in a finished command, and keeps the variables that it already has. */
export function resplitCommand(command: string, split: (text: string) => WordPart[]): string {
  return command.replace(
    PIECE,
    (piece, variable?: string, ansi?: string, single?: string, double?: string) => {
      if (variable !== undefined) return piece;
      const text = single ?? withoutBackslashes(ansi ?? double ?? piece);
      const parts = split(text);
      return parts[0] === text ? piece : quoteParts(parts);
    },
  );
}

/** The variables that must be set before the command is run, without their `$`. */
export function variablesIn(command: string): string[] {
  const names = [...command.matchAll(PIECE)].flatMap(([, variable]) => variable ?? []);
  return [...new Set(names)];
}

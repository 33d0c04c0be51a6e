import { withoutBackslashes } from '../secrets/escapes.ts';

/** Literal text, or the name of an environment variable that stands for a secret. */
export type WordPart = string | { variable: string };

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'", '\\': '\\\\' };
/** The pieces of a command as it is written here: a variable, the three kinds of quotes, and the rest. */
const PIECE = /"\$(\w+)"|\$'((?:[^'\\]|\\.)*)'|'([^']*)'|"((?:[^"\\]|\\.)*)"|[^'"$]+|./gs;

function inSingleQuotes(text: string): string {
  if (!/[\0-\x1f\x7f']/.test(text)) return `'${text}'`;
  const escape = (sign: string): string =>
    ESCAPES[sign] ?? `\\x${sign.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `$'${text.replace(/[\0-\x1f\x7f'\\]/g, escape)}'`;
}

/**
 * The runner hides the job's other secrets only as they are or escaped for JSON, so not as `it\'s`.
 * A field with an apostrophe goes in double quotes, unless it also has a sign that is live there.
 */
function quote(text: string): string {
  if (!text.includes("'")) return inSingleQuotes(text);
  const stretches: { text: string; isDouble: boolean }[] = [];
  for (const field of text.split(/(?<=",|&(?=[\w.%-]+=)|\n)|(?=\r?\n)/)) {
    const isDouble = field.includes("'") && !/[\0-\x1f\x7f$`!]/.test(field);
    const last = stretches.at(-1);
    if (last?.isDouble === isDouble) last.text += field;
    else stretches.push({ text: field, isDouble });
  }
  return stretches
    .map((stretch) => (stretch.isDouble ? JSON.stringify(stretch.text) : inSingleQuotes(stretch.text)))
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

/** The same for a report. `split` cuts an argument into text and variables. */
export function curlCommandWith(
  curlArguments: string[],
  split: (argument: string, flag: string | undefined) => WordPart[],
): string {
  return commandOf(curlArguments, (argument, flag) => quoteParts(split(argument, flag)));
}

/** Cuts more variables out of a finished command. Those that it has stay. */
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

// Expands `${NAME}` and backslash escapes in an env file's value, as far as the dialects of dotenv agree.
import { unquote } from '../support/text.ts';
import { Cursor } from '../formats/cursor.ts';

/** Why a value may not be what its writer meant. It never quotes the value, which may be a secret. */
export interface ValueWarning {
  message: string;
  hint: string;
}

export interface Expanded {
  value: string;
  warning?: ValueWarning;
}

export type LookUp = (name: string) => Expanded | undefined;

/** Each line can double the one before it, so the expanded length needs a limit. */
const MAX_EXPANDED_LENGTH = 2 ** 16;
const MAX_NESTING = 20;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };
const REFERENCE = /^\$\{([\w\xc0-\uffff.]+)(?:(:?)([-+=?])([^]*))?\}$/;
const WINDOWS_PATH = /^(?:[A-Za-z]:|\.{1,2})\\|\\[^$]/;
const QUOTE_HINT = 'If it is meant as written, put the value in single quotes.';

export const RUNS_A_COMMAND: ValueWarning = {
  message: 'holds a command, which is not run',
  hint: `Set it in an earlier step. ${QUOTE_HINT}`,
};

/** Takes the `${...}` at the cursor, with those inside it. Takes nothing if it does not close. */
function takeBraces(cursor: Cursor): string | undefined {
  const start = cursor.at;
  let depth = 0;
  do {
    const brace = cursor.match(/[^{}]{0,9999}([{}])/y)?.[1];
    depth += brace === '{' ? 1 : -1;
    if (brace === undefined || depth > MAX_NESTING) {
      cursor.at = start;
      return undefined;
    }
  } while (depth > 0);
  return cursor.textFrom(start);
}

class Expander {
  warning: ValueWarning | undefined;
  private remaining: number = MAX_EXPANDED_LENGTH;

  constructor(
    private readonly lookUp: LookUp,
    private readonly inDoubleQuotes: boolean,
  ) {}

  expand(text: string): string {
    const cursor = new Cursor(text);
    const isPath = WINDOWS_PATH.test(text);
    let value = '';
    while (!cursor.atEnd) {
      if (cursor.sees('$')) value += this.readDollar(cursor, value);
      else if (cursor.sees('\\')) value += this.readBackslash(cursor, isPath);
      else value += cursor.take(/[^$\\]+/y);
    }
    return value;
  }

  private warn(message: string, hint: string): void {
    this.warning ??= { message, hint };
  }

  private readBackslash(cursor: Cursor, isPath: boolean): string {
    if (this.inDoubleQuotes) {
      const character = cursor.match(/\\([nrt"\\$`])/y)?.[1];
      return character === undefined ? cursor.next() : (ESCAPES[character] ?? character);
    }
    if (isPath || !cursor.sees('\\$')) return cursor.next();
    if (cursor.accept('\\${')) return '${';
    this.warn(
      'holds \\$, and the backslash is kept',
      'Put the value in single quotes, as it should be sent.',
    );
    return cursor.take(/\\\$/y);
  }

  /** A `$` with no brace is kept, since it is common in passwords. */
  private readDollar(cursor: Cursor, before: string): string {
    const braces = cursor.sees('${') ? takeBraces(cursor) : undefined;
    if (braces !== undefined) return this.resolve(braces);
    if (cursor.sees(/\$\([a-z<][^()]*[()]/y)) this.warning ??= RUNS_A_COMMAND;
    if (cursor.sees('$${')) this.warn('holds $${, which is a $ and then a variable', QUOTE_HINT);
    const name = cursor.match(/\$([A-Za-z]\w*)?/y)?.[1];
    if (name === undefined) return '$';
    const looksLikeName = /^[A-Z][A-Z\d_]{2,}$/.test(name) && !/[\w$]/.test(before.slice(-1));
    if (looksLikeName || this.lookUp(name)) {
      this.warn('holds a $NAME without braces, which is not replaced', `Write \${NAME}. ${QUOTE_HINT}`);
    }
    return `$${name}`;
  }

  /** What cannot be resolved is kept as written. */
  private resolve(braces: string): string {
    const [, name, colon, operator, word = ''] = REFERENCE.exec(braces) ?? [];
    if (name === undefined) {
      this.warn(
        'holds a ${...} that cannot be expanded',
        `Write \${NAME} or \${NAME:-default}. ${QUOTE_HINT}`,
      );
      return braces;
    }
    const known = this.lookUp(name);
    const found = colon && known?.value === '' ? undefined : known;
    if (operator === '+') return found ? this.expand(unquote(word)) : '';
    if (!found && (operator === '-' || operator === '=')) return this.expand(unquote(word));
    if (!found) {
      const hint = `Set it in the environment or on a line above, or write \${${name}:-default}.`;
      this.warn(`needs ${name}, which is ${known ? 'empty' : 'not set'}`, hint);
      return braces;
    }
    this.warning ??= found.warning;
    this.remaining -= found.value.length;
    if (this.remaining >= 0) return found.value;
    this.warn('is too long to expand', 'Write the value out.');
    return braces;
  }
}

export function expand(text: string, lookUp: LookUp, inDoubleQuotes: boolean): Expanded {
  const expander = new Expander(lookUp, inDoubleQuotes);
  const value = expander.expand(text);
  return { value, warning: expander.warning };
}

// Reads one Bash or zsh command. shlex removes quotes, and this file adds variables, operators and positions.
import { isUtf8 } from 'node:buffer';
import { split } from 'shlex';
import { Cursor } from '../formats/cursor.ts';
import {
  OUTPUT_NOTE,
  refuseOpenQuote,
  refuseOperator,
  type Command,
  type ShellContext,
  type Word,
} from './command.ts';

/** What separates words: spaces, or a continued line with its `>` prompt. PowerShell continues with a backtick. */
const GAP = /[ \t\u00a0]+|(?:\\|(?<= )`)[ \t]*\n(?:> )?/y;
const BLANK_OR_COMMENT = /\s+|#[^\n]*|```\w*/y;
const ENDS_WORD = /[\s|&;<>]|\\[ \t]+\n|$/y;
const HIGH_BYTES = /\\\\|(?:\\x[89a-f][\da-f]|\\[23][0-7]{2})+/gi;

function skipAll(cursor: Cursor, pattern: RegExp): void {
  while (cursor.sees(pattern)) cursor.take(pattern);
}

const unquoted = (quoted: string): string => split(quoted)[0] ?? '';

/** To Bash `\xc3\xa9` is two bytes of UTF-8. A lone `\xe9` is how browsers write that character. */
function joinBytes(escapes: string): string {
  const bytes = Buffer.from(unquoted(`$'${escapes}'`), 'latin1');
  return escapes !== '\\\\' && isUtf8(bytes) ? bytes.toString() : escapes;
}

class BashReader {
  private readonly cursor: Cursor;
  private readonly command: Command = { words: [] };
  private hereDocument: { end: Word; isLiteral: boolean; stripsTabs: boolean } | undefined;

  constructor(
    text: string,
    private readonly context: ShellContext,
  ) {
    this.cursor = new Cursor(text);
  }

  read(): Command {
    const { cursor } = this;
    skipAll(cursor, BLANK_OR_COMMENT);
    cursor.take(/[$%>❯] +/y);
    while (!cursor.sees(/[\n;#]|&&|\|\||$/y)) {
      if (cursor.sees(/\d?>|&>/y)) this.skipOutput();
      else if (cursor.sees(/[|&]/y)) refuseOperator(cursor.peek(), cursor.spanFrom(cursor.at));
      else if (cursor.sees('<')) this.readInput();
      else this.command.words.push(this.readWord());
      skipAll(cursor, GAP);
    }
    cursor.take(/(?:;[ \t]*)?(?:#[^\n]*)?/y);
    this.readHereDocument();
    skipAll(cursor, BLANK_OR_COMMENT);
    if (!cursor.atEnd) refuseOperator(';', cursor.spanFrom(cursor.at));
    return this.command;
  }

  private skipOutput(): void {
    const { cursor } = this;
    if (cursor.take(/\d?>&\d/y)) return;
    cursor.take(/[\d&]?>+[ \t]*/y);
    this.readWord();
    this.context.notes.add(OUTPUT_NOTE);
  }

  private readInput(): void {
    const { cursor, command } = this;
    if (cursor.sees(/<[\w -]+>/y)) {
      const hint = 'Put the value, or a variable such as $ID, in its place.';
      cursor.fail('this looks like a blank to fill in', cursor.at, { hint });
    }
    const operator = cursor.take(/<<<|<<-?|</y);
    skipAll(cursor, GAP);
    const start = cursor.at;
    const word = this.readWord();
    if (operator === '<') command.input = { kind: 'file', text: word.text };
    else if (operator === '<<<') command.input = { kind: 'text', text: `${word.text}\n` };
    else {
      const isLiteral = cursor.textFrom(start) !== word.text;
      this.hereDocument = { end: word, isLiteral, stripsTabs: operator === '<<-' };
    }
  }

  private readHereDocument(): void {
    const { cursor, hereDocument } = this;
    if (!hereDocument || !cursor.accept('\n')) return;
    const { end, isLiteral, stripsTabs } = hereDocument;
    let text = '';
    while (!cursor.atEnd) {
      if (stripsTabs) cursor.take(/\t+/y);
      const start = cursor.at;
      const line = cursor.take(/[^\n]*/y);
      if (line.trim() === end.text) break;
      if (!isLiteral) cursor.at = start;
      text += isLiteral ? line : this.readExpanding('\n');
      text += cursor.take(/\n/y);
    }
    this.command.input = { kind: 'text', text };
  }

  private readWord(): Word {
    const { cursor } = this;
    const start = cursor.at;
    if (cursor.sees(ENDS_WORD)) cursor.fail('expected a word here');
    if (cursor.sees(/[‘’“”]|[–—][\w-]/y)) {
      const hint = 'Type a plain quote or hyphen in its place.';
      cursor.fail('this is a typographic quote or dash', start, { hint });
    }
    let text = '';
    while (!cursor.sees(ENDS_WORD)) text += this.readPiece();
    return { text, span: cursor.spanFrom(start) };
  }

  private readPiece(): string {
    const { cursor } = this;
    const start = cursor.at;
    if (cursor.sees("'")) return unquoted(cursor.take(/'[^']*'/y) || refuseOpenQuote(cursor.spanFrom(start)));
    if (cursor.accept("$'")) return this.readAnsiQuoted(start);
    if (cursor.take(/\$?"/y)) {
      const text = this.readExpanding('"');
      return cursor.accept('"') ? text : refuseOpenQuote(cursor.spanFrom(start));
    }
    if (cursor.accept('\\')) return cursor.take(/[^]/y).replace('\n', '');
    return this.readExpansion() ?? cursor.take(/[^\s|&;<>'"\\$`]+|[$`]/y);
  }

  private readAnsiQuoted(start: number): string {
    const { cursor } = this;
    skipAll(cursor, /[^'\\]+|\\[^]/y);
    if (!cursor.accept("'")) refuseOpenQuote(cursor.spanFrom(start));
    const text = unquoted(cursor.textFrom(start).replace(HIGH_BYTES, joinBytes));
    if (!text.includes('\0')) return text;
    const hint = 'Save the data in a file, and give it as --data-binary @file.';
    return cursor.fail('a .barb file cannot hold binary data', start, { hint });
  }

  /** Text in double quotes or in a here-document, up to `end`. */
  private readExpanding(end: '"' | '\n'): string {
    const { cursor } = this;
    const escape = end === '"' ? /\\([$`"\\\n])/y : /\\([$`\\\n])/y;
    let text = '';
    while (!cursor.atEnd && !cursor.sees(end)) {
      const escaped = cursor.match(escape)?.[1]?.replace('\n', '');
      text += escaped ?? this.readExpansion() ?? cursor.take(/[^"\n\\$`]+|[^]/y);
    }
    return text;
  }

  /** The mark for the variable or the command substitution at the cursor, if there is one. */
  private readExpansion(): string | undefined {
    const { cursor } = this;
    const { placeholders } = this.context;
    const start = cursor.at;
    const variable = cursor.match(
      /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?::?-([^{}$`"'\\\n]*)|:?\?[^{}]*)?\})/y,
    );
    if (variable) return placeholders.variable(variable[1] ?? variable[2] ?? '', variable[3]);
    if (cursor.sees('${')) {
      cursor.fail('this expansion cannot be imported', start, { hint: 'Write $NAME or ${NAME:-default}.' });
    }
    if (!cursor.take(/`[^`]*`/y) && !this.skipSubstitution()) return undefined;
    const program = /^\W+([a-z][\w.-]*)[ )`]/.exec(cursor.textFrom(start))?.[1] ?? 'inner';
    return placeholders.fresh('COMMAND_SECRET', `the output of the ${program} command`);
  }

  private skipSubstitution(): boolean {
    const { cursor } = this;
    const start = cursor.at;
    if (!cursor.accept('$(')) return false;
    let depth = 1;
    while (depth > 0) {
      if (cursor.atEnd) cursor.fail('this $( is not closed', start, { hint: 'Copy the whole command.' });
      const piece = cursor.take(/'[^']*'|"[^"]*"|\\?[^]/y);
      if (piece === '(') depth++;
      if (piece === ')') depth--;
    }
    return true;
  }
}

export function readBashCommand(text: string, context: ShellContext): Command {
  return new BashReader(text, context).read();
}

// Reads one command of Windows' cmd, as browsers write it and as people type it.
// Two parsers see such a command: cmd removes carets outside quotes, and then curl removes quotes and backslashes.
import { Cursor } from '../formats/cursor.ts';
import {
  OUTPUT_NOTE,
  refuseOpenQuote,
  refuseOperator,
  type Command,
  type ShellContext,
  type Word,
} from './command.ts';

const PROMPT = /\s*(?:[A-Za-z]:\\[^>\n]*> *|@)?/y;
/** Spaces, or a continued line with its prompt. The line break may have been lost when the command was pasted. */
const GAP = /(?:[ \t]|\^[ \t]*\n(?:More\? )?|\^[ \t]){1,999}/y;
/** In `%C3%A9`, the `%C3%` is not a variable. */
const VARIABLE = /%(?![\da-f]{2}[^%]*%[\da-f]{2})([a-z_]\w*)%/iy;

/** Bash's comments, escapes and quotes. Group 1 keeps a caret's character, so that `^"` opens no quote. */
const BASH_QUOTING =
  /^#.*|(\^[^'])|\\[^]|\$'(?:[^'\\]|\\[^]){0,99999}'|'[^']*'|"(?:[^"\\]|\\[^]){0,99999}"/gm;
/** A caret that only a browser would write: before a quote's backslash, in a `%5B`, or in a query. */
const BROWSER_CARET = /\^\\\^["\\]|%\^\w|\^%|\^&[\w.-]+=/;
const DOUBLED_JSON_QUOTES = /[{[,:] ?"{2,3}[\w$@][^"]*"{2,3} ?[:,\]}]/;
const CAPITAL_VARIABLE = /(?<!')%(?![\dA-F]{2}[^%]*%[\dA-Fa-f]{2})[A-Z_][A-Z_\d]+%/;
const WINDOWS_PATH = /[\s@=]"?(?:[A-Za-z]:|\.{1,2})\\\w/;

/**
 * Browsers put carets even between plain quotes, as in `"^[1^]"`, where cmd would not remove them. They escape
 * every such symbol, which tells their commands from one with a regular expression, as in `"^[a-z]"`.
 */
function hasBrowserCarets(text: string): boolean {
  const escapesEverySymbol = /\^(?!\$")[{}[\]$!#|<>@]/.test(text) && !/(?<!\^)[{}[\]$!#|<>@\\]/.test(text);
  return escapesEverySymbol || BROWSER_CARET.test(text);
}

export function isForCmd(text: string): boolean {
  const unquoted = text.replace(BASH_QUOTING, (quoted, escaped?: string) => escaped ?? quoted.charAt(0));
  if (/^\s*[A-Za-z]:\\/.test(text) || /\^(?:["&|<>]|[ \t]*\n)/.test(unquoted)) return true;
  // cmd has no single quotes, and does not continue a line with a backslash or a backtick.
  if (/(?:^|\s)\$?'/.test(unquoted) || /[\\`][ \t]*\n/.test(text)) return false;
  if (hasBrowserCarets(text) || DOUBLED_JSON_QUOTES.test(text)) return true;
  if (/\$[A-Za-z_{(]/.test(text)) return false;
  return /^\s*(?:@curl|curl\.exe) /.test(text) || CAPITAL_VARIABLE.test(text) || WINDOWS_PATH.test(text);
}

class CmdReader {
  private readonly cursor: Cursor;
  private readonly isFromBrowser: boolean;
  /** For cmd every quote counts, even one after a backslash, but not one after a caret. */
  private isQuotedForCmd: boolean = false;
  private isQuotedForCurl: boolean = false;

  constructor(
    text: string,
    private readonly context: ShellContext,
  ) {
    this.cursor = new Cursor(text);
    this.isFromBrowser = hasBrowserCarets(text);
  }

  read(): Command {
    const { cursor } = this;
    const command: Command = { words: [] };
    cursor.take(PROMPT);
    while (!cursor.sees(/\n|&[&\s]|$/y)) {
      if (cursor.sees(/[|&]/y)) refuseOperator(cursor.peek(), cursor.spanFrom(cursor.at));
      if (cursor.take(/\d?>+[ \t]*&?/y)) {
        this.readWord();
        this.context.notes.add(OUTPUT_NOTE);
      } else if (cursor.take(/<[ \t]*/y)) command.input = { kind: 'file', text: this.readWord().text };
      else command.words.push(this.readWord());
      cursor.take(GAP);
    }
    cursor.take(/\s+/y);
    if (!cursor.atEnd) refuseOperator(';', cursor.spanFrom(cursor.at));
    return command;
  }

  private readWord(): Word {
    const { cursor } = this;
    const start = cursor.at;
    let text = '';
    while (this.isQuotedForCurl || !cursor.sees(/\^?[ \t]|[\n|&]|$/y)) {
      if (cursor.atEnd) refuseOpenQuote(cursor.spanFrom(start));
      const at = cursor.at;
      text += this.readPiece();
      const plainQuotes = cursor.textFrom(at).match(/(?<!\^)"/g)?.length ?? 0;
      if (plainQuotes % 2 === 1) this.isQuotedForCmd = !this.isQuotedForCmd;
    }
    return { text, span: cursor.spanFrom(start) };
  }

  private readPiece(): string {
    const { cursor } = this;
    // A caret and two line ends stand for one line break.
    const lineEnd = cursor.match(/\^\n(\n?)/y);
    if (lineEnd) return lineEnd[1] ?? '';
    const caretEscapes = !this.isQuotedForCmd || this.isFromBrowser;
    // Browsers double every backslash, though Windows halves only those before a quote.
    if (caretEscapes && cursor.accept('^\\^\\')) return '\\';
    if (cursor.take(caretEscapes ? /\^?\\\^?"/y : /\\"/y)) return '"';
    if (cursor.take(/\\\\(?=\\{0,99}\^?")/y)) return '\\';
    if (this.isQuotedForCurl && cursor.take(/""|\^"\^"/y)) return '"';
    if (cursor.take(caretEscapes ? /\^?"/y : /"/y)) {
      this.isQuotedForCurl = !this.isQuotedForCurl;
      return '';
    }
    // A batch file doubles the percent signs of a URL.
    if (cursor.take(/%%(?=[\da-f]{2})/iy)) return '%';
    const name = cursor.match(VARIABLE)?.[1];
    if (name) return this.context.placeholders.variable(name);
    // Inside a quoted argument, a caret before a letter is meant as text. Browsers put one only after a percent sign.
    if (caretEscapes) cursor.take(this.isQuotedForCurl ? /\^(?=[^\w\s])|(?<=%)\^(?=\w)/y : /\^(?=.)/y);
    return cursor.next();
  }
}

export function readCmdCommand(text: string, context: ShellContext): Command {
  return new CmdReader(text, context).read();
}

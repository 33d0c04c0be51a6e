// One command of Windows' cmd, as browsers write it and as people type it.
import { Cursor } from '../formats/cursor.ts';
import { refuseOpenQuote, refuseOperator, type Command, type ShellContext, type Word } from './command.ts';

const PROMPT = /\s*(?:[A-Za-z]:\\[^>\n]*> *)?/y;
const GAP = /(?:[ \t]|\^[ \t]*\n){1,999}/y;
/** Three letters first, so that `%C3%A9` is not taken for one. */
const VARIABLE = /%([A-Z_]{3}\w*)%/y;
/** What would hide a caret in Bash. Group 1 keeps `^"` from opening a quote. */
const BASH_QUOTING =
  /^#.*|\\[^]|\$'(?:[^'\\]|\\[^]){0,99999}'|'[^']*'|(\^["\n])|"(?:[^"\\]|\\[^]){0,99999}"/gm;

/** True if, outside quotes, a caret escapes a quote or a line's end; or if only cmd would know its variables. */
export function isForCmd(text: string): boolean {
  const outsideQuotes = text.replace(BASH_QUOTING, '$1');
  if (/\^["\n]/.test(outsideQuotes) || /^\s*[A-Za-z]:\\/.test(text)) return true;
  return /^\s*curl\.exe /.test(text) && !/['`$]/.test(text);
}

class CmdReader {
  private readonly cursor: Cursor;
  private isQuoted: boolean = false;

  constructor(
    text: string,
    private readonly context: ShellContext,
  ) {
    this.cursor = new Cursor(text);
  }

  read(): Command {
    const { cursor } = this;
    const words: Word[] = [];
    cursor.take(PROMPT);
    while (!cursor.sees(/\n|&[&\s]|$/y)) {
      if (cursor.sees(/[|&]/y)) refuseOperator(cursor.peek(), cursor.spanFrom(cursor.at));
      words.push(this.readWord());
      cursor.take(GAP);
    }
    cursor.take(/\s+/y);
    if (!cursor.atEnd) refuseOperator(';', cursor.spanFrom(cursor.at));
    return { words };
  }

  private readWord(): Word {
    const { cursor } = this;
    const start = cursor.at;
    let text = '';
    while (this.isQuoted || !cursor.sees(/[ \t\n|&]|$/y)) {
      if (cursor.atEnd) refuseOpenQuote(cursor.spanFrom(start));
      text += this.readPiece();
    }
    return { text, span: cursor.spanFrom(start) };
  }

  private readPiece(): string {
    const { cursor } = this;
    const lineEnd = cursor.match(/\^\n(\n?)/y);
    if (lineEnd) return lineEnd[1] ?? '';
    // Browsers double every backslash, though Windows halves only those before a quote.
    if (cursor.accept('^\\^\\')) return '\\';
    if (cursor.take(/\^?\\\^?"/y)) return '"';
    if (cursor.take(/\\\\(?=\\{0,99}\^?")/y)) return '\\';
    if (this.isQuoted && cursor.accept('""')) return '"';
    if (cursor.take(/\^?"/y)) {
      this.isQuoted = !this.isQuoted;
      return '';
    }
    const name = cursor.match(VARIABLE)?.[1];
    if (name) return this.context.placeholders.variable(name);
    // Between plain quotes, a caret before a letter is itself. Browsers put one there only after a percent sign.
    const escaped = cursor.match(this.isQuoted ? /\^([^\w\s])|(?<=%)\^(\w)/y : /\^(.)/y);
    return escaped?.[1] ?? escaped?.[2] ?? cursor.next();
  }
}

export function readCmdCommand(text: string, context: ShellContext): Command {
  return new CmdReader(text, context).read();
}

// Parses the NAME=value lines of env files, and of the `variables` and `secrets` inputs.
import { split } from 'shlex';
import type { Assignment } from '../model/settings.ts';
import { Source } from '../model/source.ts';
import { endOfJsonValue, isJson } from '../support/json-text.ts';
import { Cursor } from '../formats/cursor.ts';
import { expand, RUNS_A_COMMAND, type ValueWarning, type Expanded } from './expansion.ts';

/** It gives the line's number but never its text, which may be a secret. */
export interface AssignmentError {
  line: number;
  message: string;
}

/** A value that is sent as written, though part of it looks meant to be replaced. */
export interface AssignmentWarning extends AssignmentError {
  name: string;
  hint: string;
}

export interface Assignments {
  assignments: Assignment[];
  errors: AssignmentError[];
  /** There is at most one for each name, about its last assignment. */
  warnings: AssignmentWarning[];
}

interface Value extends Expanded {
  quoted: boolean;
  /** Single quotes say that the value is meant as written. */
  isLiteral?: boolean;
}

interface ParsedAssignment extends Value {
  start: number;
}

const MAX_ERRORS = 20;
const PEM_BLOCK = /\s*-----BEGIN [^-\n]+-----[\w\s+/=:,]*(?:-[\w\s+/=:,]+)?-----END [^-\n]+-----/y;
const NEXT_ASSIGNMENT = /\n[ \t]*[A-Za-z_]\w*=[^=\n]/;
const END_OF_VALUE = /[ \t]*(?:#|\n|$)/y;
/** A file that a shell also reads may have lines such as `set -a`, which are skipped. */
const SHELL_LINE = /(?:set [-+][a-z]+(?: [a-z]+)?|export(?: +\w+)+)[ \t]*(?:#|\n|$)/y;
/** Backticks are quotes to Node's dotenv, and a command to a shell. */
const COMMAND =
  /^(?:cat|curl|date|echo|git|hostname|openssl|pwd|uuidgen|whoami)(?: |$)|^[a-z][\w -]* (?:--?[a-z]|\|)/;
const HAS_PLACEHOLDER: ValueWarning = {
  message: 'holds a placeholder, which is not replaced inside a value',
  hint: 'Write the whole value, or use ${NAME} in an env file. If it is meant as written, put it in single quotes.',
};

/** Reads a PEM key or formatted JSON, which a workflow pastes in with its line breaks and without quotes. */
function readBlock(cursor: Cursor, text: string): string | undefined {
  if (cursor.sees('-----BEGIN ')) {
    const start = cursor.at;
    while (cursor.sees(PEM_BLOCK)) cursor.take(PEM_BLOCK);
    return cursor.textFrom(start) || undefined;
  }
  if (!cursor.sees(/[{[][ \t]*\n[ \t]*["{[\]}\d-]/y)) return undefined;
  const json = text.slice(cursor.at, endOfJsonValue(text, cursor.at));
  if (!isJson(json)) return undefined;
  cursor.at += json.length;
  return json;
}

/** Returns the pattern's first group, if the value ends there and has not run into the next assignment. */
function readQuoted(cursor: Cursor, pattern: RegExp, end: RegExp, stop?: RegExp): string | undefined {
  const start = cursor.at;
  const inner = cursor.match(pattern)?.[1];
  if (inner !== undefined && cursor.sees(end) && !stop?.test(inner)) return inner;
  cursor.at = start;
  return undefined;
}

/** In an input, a stray quote in one secret must not swallow the assignments after it. */
function readInputValue(cursor: Cursor): Value {
  const isLiteral = cursor.sees("'");
  const pattern = isLiteral ? /'([^']*)'/y : /"([^"]*)"/y;
  const inner = readQuoted(cursor, pattern, /[ \t]*(?:\n|$)/y, NEXT_ASSIGNMENT);
  if (inner !== undefined) return { value: inner, quoted: true, isLiteral };
  return { value: cursor.take(/[^\n]*/y).trim(), quoted: false };
}

function readSingleQuoted(cursor: Cursor): string | undefined {
  const plain = readQuoted(cursor, /'([^']*)'/y, END_OF_VALUE);
  if (plain !== undefined) return plain;
  // Shells, Python and Compose each have their own way to escape a quote inside the value.
  const escaped = readQuoted(cursor, /'((?:'\\''|'"'"'|\\'|[^'\n]){0,9999})'/y, END_OF_VALUE);
  if (escaped !== undefined) return escaped.replace(/'\\''|'"'"'|\\'/g, "'");
  const ansi = readQuoted(cursor, /(\$'(?:\\.|[^'\\\n]){0,9999}')/y, END_OF_VALUE);
  return ansi && split(ansi)[0];
}

function readDoubleQuoted(cursor: Cursor): string | undefined {
  const start = cursor.at;
  if (!cursor.accept('"')) return undefined;
  while (cursor.sees(/[^"]/y)) cursor.take(/[^"\\]+|\\[^]?/y);
  const inner = cursor.textFrom(start + 1);
  if (cursor.accept('"') && cursor.sees(END_OF_VALUE)) return inner;
  cursor.at = start;
  return undefined;
}

class AssignmentReader {
  private readonly cursor: Cursor;
  private readonly source: Source;
  private readonly entries = new Map<string, ParsedAssignment>();

  constructor(
    text: string,
    /** Set for an env file, which has escapes, `${NAME}` and comments after values. An input has none. */
    private readonly environment: ((name: string) => string | undefined) | undefined,
    /** The values that earlier env files set. */
    private readonly earlier?: ReadonlyMap<string, Expanded>,
  ) {
    this.source = new Source('', text.replace(/\r\n?/g, '\n'));
    this.cursor = new Cursor(this.source.text);
  }

  readAll(): Assignments {
    const { cursor } = this;
    const assignments: Assignment[] = [];
    const errors: AssignmentError[] = [];
    cursor.take(/\s+/y);
    while (!cursor.atEnd && errors.length < MAX_ERRORS) {
      const start = cursor.at;
      const read = this.isAtIgnoredLine() ? undefined : this.readAssignment();
      if (typeof read === 'string') errors.push({ line: this.source.locate(start).line, message: read });
      else if (read) assignments.push(read);
      cursor.take(/[^\n]*\s*/y);
    }
    return { assignments, errors, warnings: this.warnings() };
  }

  private isAtIgnoredLine(): boolean {
    return this.cursor.sees('#') || (this.environment !== undefined && this.cursor.sees(SHELL_LINE));
  }

  private warnings(): AssignmentWarning[] {
    return [...this.entries].flatMap(([name, entry]) => {
      const warning = entry.warning ?? (this.hasPlaceholder(entry) ? HAS_PLACEHOLDER : undefined);
      if (!warning) return [];
      const { line } = this.source.locate(entry.start);
      return [{ name, line, message: `the value of ${name} ${warning.message}`, hint: warning.hint }];
    });
  }

  /** A name in lower case counts only if it is set here, since `{id}` may be GraphQL or a URL template. */
  private hasPlaceholder({ value, isLiteral }: Value): boolean {
    if (isLiteral) return false;
    // In an env file, a `${NAME}` that is still there was escaped.
    const pattern = this.environment ? /(?<!\$)\{(\w+)(?:\}|:-)/g : /\{(\w+)(?:\}|:-)/g;
    return [...value.matchAll(pattern)].some(
      ([, name = '']) => /^[A-Z][A-Z\d_]+$/.test(name) || this.entries.has(name),
    );
  }

  /** Returns the assignment, or else an error message. */
  private readAssignment(): Assignment | string {
    const { cursor } = this;
    const start = cursor.at;
    cursor.take(/(?:export|declare -x)[ \t]+(?=\w)/y);
    const name = cursor.take(/[\w\xc0-\uffff][\w\xc0-\uffff.-]*/y);
    cursor.skipSpaces();
    if (name === '' || !cursor.accept('=')) {
      return name && cursor.sees(':')
        ? 'expected NAME=value, with = in place of the colon'
        : 'expected NAME=value';
    }
    cursor.skipSpaces();
    const read = this.readValue();
    if (!read) return 'the quote that opens this value does not close at its end';
    this.entries.set(name, { ...read, start });
    return { name, value: read.value, quoted: read.quoted };
  }

  private readValue(): Value | undefined {
    const { cursor } = this;
    const block = readBlock(cursor, this.source.text);
    if (block !== undefined) return { value: block, quoted: true, isLiteral: true };
    if (!this.environment) return readInputValue(cursor);
    const quoted = this.readQuotedValue();
    if (quoted || cursor.sees(/["']/y)) return quoted;
    const before = this.source.text.charAt(cursor.at - 1);
    const line = cursor.take(/[^\n]*/y);
    const comment = (before + line).search(/\s#/);
    return { ...this.expand(line.slice(0, comment < 0 ? undefined : comment).trim(), false), quoted: false };
  }

  private readQuotedValue(): Value | undefined {
    const { cursor } = this;
    const single = readSingleQuoted(cursor);
    if (single !== undefined) return { value: single, quoted: true, isLiteral: true };
    const double = readDoubleQuoted(cursor);
    if (double !== undefined) return { ...this.expand(double, true), quoted: true };
    // Node's dotenv lets JSON keep its own quotes.
    const json = readQuoted(cursor, /"([{[].*[}\]])"/y, END_OF_VALUE);
    if (json !== undefined) return { ...this.expand(json, false), quoted: true };
    const ticked = readQuoted(cursor, /`([^`]*)`/y, END_OF_VALUE, NEXT_ASSIGNMENT);
    if (ticked === undefined) return undefined;
    const { value, warning } = this.expand(ticked, false);
    return { value, warning: COMMAND.test(ticked) ? RUNS_A_COMMAND : warning, quoted: true };
  }

  private expand(text: string, inDoubleQuotes: boolean): Expanded {
    const lookUp = (name: string): Expanded | undefined => {
      const value = this.environment?.(name);
      return typeof value === 'string' ? { value } : (this.entries.get(name) ?? this.earlier?.get(name));
    };
    return expand(text, lookUp, inDoubleQuotes);
  }
}

export function parseEnvFile(
  text: string,
  lookUp: (name: string) => string | undefined,
  earlier?: ReadonlyMap<string, Expanded>,
): Assignments {
  return new AssignmentReader(text, lookUp, earlier).readAll();
}

export function parseAssignments(text: string): Assignments {
  return new AssignmentReader(text, undefined).readAll();
}

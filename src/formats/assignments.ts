// NAME=value lines: env files, and the `variables` and `secrets` inputs.
import type { Assignment } from '../model/settings.ts';
import { endOfJsonValue, isJson } from '../support/json-text.ts';
import { Cursor } from './cursor.ts';

/** Says where, but never what: the line may be a secret. */
export interface AssignmentError {
  line: number;
  message: string;
}

export interface Assignments {
  assignments: Assignment[];
  errors: AssignmentError[];
}

const MOST_ERRORS = 20;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

class AssignmentReader {
  private readonly cursor: Cursor;
  private readonly values = new Map<string, string>();

  constructor(
    private readonly text: string,
    /** Set for an env file, which has escapes, `${NAME}` and comments after values. An input has none. */
    private readonly lookUp: ((name: string) => string | undefined) | undefined,
  ) {
    this.cursor = new Cursor(text);
  }

  readAll(): Assignments {
    const { cursor } = this;
    const result: Assignments = { assignments: [], errors: [] };
    for (cursor.take(/\s+/y); !cursor.atEnd && result.errors.length < MOST_ERRORS; cursor.take(/\s+/y)) {
      const start = cursor.at;
      const read = cursor.sees('#') ? undefined : this.readAssignment();
      if (typeof read === 'string') {
        result.errors.push({ line: this.text.slice(0, start).split('\n').length, message: read });
      } else if (read) {
        result.assignments.push(read);
        this.values.set(read.name, read.value);
      }
      cursor.take(/[^\n]*/y);
    }
    return result;
  }

  /** The assignment, or what is wrong with it. */
  private readAssignment(): Assignment | string {
    const { cursor } = this;
    cursor.take(/export[ \t]+(?=\w)/y);
    const name = cursor.take(/[\w\xc0-\uffff][\w\xc0-\uffff.-]*/y);
    cursor.skipSpaces();
    if (name === '' || !cursor.accept('=')) {
      return name && cursor.sees(':')
        ? 'expected NAME=value, with = in place of the colon'
        : 'expected NAME=value';
    }
    cursor.skipSpaces();
    const block = this.readBlock();
    if (block !== undefined) return { name, value: block, quoted: true };
    const quoted = this.readQuoted();
    if (quoted !== undefined) return { name, value: quoted, quoted: true };
    if (this.lookUp && cursor.sees(/["']/y))
      return 'the quote that opens this value does not close at its end';
    const start = cursor.at;
    const line = cursor.take(/[^\n]*/y);
    if (!this.lookUp) return { name, value: line.trim(), quoted: false };
    const comment = (this.text.charAt(start - 1) + line).search(/\s#/);
    return {
      name,
      value: this.expand(line.slice(0, comment < 0 ? undefined : comment).trim()),
      quoted: false,
    };
  }

  /** A PEM key or formatted JSON, which a workflow pastes in with its line breaks and without quotes. */
  private readBlock(): string | undefined {
    const { cursor, text } = this;
    if (cursor.sees('-----BEGIN ')) {
      const start = cursor.at;
      while (cursor.take(/\s*-----BEGIN [^-\n]+-----[\w\s+/=:,]*(?:-[\w\s+/=:,]+)?-----END [^-\n]+-----/y));
      return cursor.textFrom(start) || undefined;
    }
    if (!cursor.sees(/[{[][ \t]*\n[ \t]*["{[\]}\d-]/y)) return undefined;
    const json = text.slice(cursor.at, endOfJsonValue(text, cursor.at));
    if (!isJson(json)) return undefined;
    cursor.at += json.length;
    return json;
  }

  private readQuoted(): string | undefined {
    const { cursor, lookUp } = this;
    const start = cursor.at;
    const quote = cursor.take(/["']/y);
    if (quote === '') return undefined;
    const escapes = lookUp !== undefined && quote === '"';
    while (cursor.take(escapes ? /[^"\\]+|\\[^]/y : quote === '"' ? /[^"]+/y : /[^']+/y));
    const inner = cursor.textFrom(start + 1);
    // In an input, a stray quote in one secret must not swallow the assignments after it.
    const swallows = !lookUp && /\n\s*[A-Za-z_]\w*=[^=\n]/.test(inner);
    if (swallows || !cursor.accept(quote) || !cursor.sees(lookUp ? /[ \t]*(?:#|\n|$)/y : /[ \t]*(?:\n|$)/y)) {
      cursor.at = start;
      return undefined;
    }
    if (!escapes) return inner;
    return inner.replace(/\\([nrt"\\$])|\$\{\w+\}/g, (all, sign?: string) =>
      sign === undefined ? this.expand(all) : (ESCAPES[sign] ?? sign),
    );
  }

  /** Only `${NAME}`, and only if it is set: a bare `$` is common in passwords. */
  private expand(value: string): string {
    let room = MOST_EXPANDED;
    return value.replace(/\$\{(\w+)\}/g, (all, name: string) => {
      const found = this.lookUp?.(name) ?? this.values.get(name) ?? all;
      room -= found.length;
      return room < 0 ? all : found;
    });
  }
}

/** Each line can double the one before it, so expansion has a bound. */
const MOST_EXPANDED = 2 ** 16;

const withPlainLineEnds = (text: string): string => text.replace(/\r\n?/g, '\n');

export function parseEnvFile(text: string, lookUp: (name: string) => string | undefined): Assignments {
  return new AssignmentReader(withPlainLineEnds(text), lookUp).readAll();
}

export function parseAssignments(text: string): Assignments {
  return new AssignmentReader(withPlainLineEnds(text), undefined).readAll();
}

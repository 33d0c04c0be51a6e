import { diagnose, Problem } from '../../model/diagnostic.ts';
import { emptyEntry, emptyParsedFile, type Entry, type ParsedFile } from '../../model/parsed-file.ts';
import { Source, type Span } from '../../model/source.ts';
import { didYouMean, suggestOneOf } from '../../support/text.ts';
import { readLineEnd } from '../checks.ts';
import { Cursor } from '../cursor.ts';
import type { Dialect } from '../dialect.ts';
import { applyComments, CommentReader } from '../directives/comments.ts';
import { warnAboutFreshValues } from '../foreign-placeholders.ts';
import { readBody } from './body.ts';
import { HURL, hurlPlaceholder } from './format.ts';
import { commentDialect, hurlDialect, readValue, skipBlank } from './lines.ts';
import { fieldReader, REQUEST_SECTIONS, RESPONSE_SECTIONS, type LineReader } from './sections.ts';

const COMMON_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS', 'PATCH'];
const SECTION_NAME = /\[(?!(?:true|false|null)\])([A-Za-z]\w*)\]/y;

const requestHeader = fieldReader((entry, field) => entry.headers.push(field));
const responseHeader = fieldReader((entry, { name, value }) =>
  entry.checks.push({ kind: 'header', name, value, span: { start: name.span.start, end: value.span.end } }),
);

class HurlReader {
  private readonly cursor: Cursor;
  private readonly dialect: Dialect;
  private readonly comments: CommentReader;
  /** The last run of empty lines and comments. */
  private blank: Span = { start: 0, end: 0 };

  constructor(private readonly parsed: ParsedFile) {
    this.cursor = new Cursor(parsed.source.text);
    this.dialect = hurlDialect(parsed);
    this.comments = new CommentReader(commentDialect(this.dialect));
  }

  readFile(): void {
    this.skipBlank();
    while (!this.cursor.atEnd) {
      const entry = this.readRequestLine();
      const above = this.comments.takePending();
      this.readRequest(entry);
      if (this.cursor.sees(/HTTP(?![A-Z])/y)) this.readResponse(entry);
      this.skipBlank();
      this.comments.failOnDirectiveBefore(this.blank.start);
      applyComments(above, entry);
      this.parsed.entries.push(entry);
    }
    this.comments.finish();
    warnAboutFreshValues(this.parsed, hurlPlaceholder);
  }

  private skipBlank(): void {
    const start = this.cursor.at === this.blank.end ? this.blank.start : this.cursor.at;
    skipBlank(this.cursor, (comment) => this.comments.read(comment));
    this.blank = { start, end: this.cursor.at };
  }

  private readRequestLine(): Entry {
    const { cursor, dialect } = this;
    const start = cursor.at;
    const method = cursor.take(/[A-Za-z]+/y);
    if (!/^[A-Z]+$/.test(method) || method === 'HTTP') {
      cursor.fail('expected a request here', start, {
        hint: didYouMean(method, COMMON_METHODS) ?? 'A request starts with a method in capitals, then a URL.',
      });
    }
    const url = cursor.skipSpaces() ? readValue(cursor, dialect) : undefined;
    if (!url?.parts.length) return cursor.fail(`expected a space and a URL after ${method}`);
    readLineEnd(cursor);
    return emptyEntry(method, url);
  }

  private readRequest(entry: Entry): void {
    const { cursor, dialect } = this;
    this.readLines(requestHeader, entry);
    this.readSections(REQUEST_SECTIONS, entry, 'request');
    const body = readBody(cursor, dialect);
    if (body) {
      entry.body = body;
      readLineEnd(cursor);
      this.skipBlank();
    }
  }

  private readStatusLine(entry: Entry): void {
    const { cursor } = this;
    const versionStart = cursor.at;
    const protocol = /^HTTP(?:\/(?:\*|(1\.[01]|2|3)))?$/.exec(cursor.take(/\S+/y));
    if (!protocol) cursor.fail('the version is HTTP, HTTP/1.0, HTTP/1.1, HTTP/2 or HTTP/3', versionStart);
    entry.implicitAsserts.push({
      kind: 'version',
      version: protocol?.[1],
      span: cursor.spanFrom(versionStart),
    });
    cursor.skipSpaces();
    const statusStart = cursor.at;
    const status = cursor.take(/\d+|\*/y);
    if (status === '')
      cursor.fail('expected a status code here', statusStart, { hint: 'Write HTTP 200, or HTTP * for any.' });
    if (status !== '*')
      entry.implicitAsserts.push({
        kind: 'status',
        status: Number(status),
        span: cursor.spanFrom(statusStart),
      });
    readLineEnd(cursor);
  }

  private readResponse(entry: Entry): void {
    const { cursor } = this;
    this.readStatusLine(entry);
    this.readLines(responseHeader, entry);
    const headerChecks = entry.checks.length;
    this.readSections(RESPONSE_SECTIONS, entry, 'response');
    const start = cursor.at;
    const content = readBody(cursor, this.dialect);
    if (!content) return;
    entry.checks.splice(headerChecks, 0, { kind: 'body', content, span: cursor.spanFrom(start) });
    readLineEnd(cursor);
  }

  private readLines(readLine: LineReader, entry: Entry): void {
    do this.skipBlank();
    while (readLine(this.cursor, this.dialect, entry));
  }

  private readSections(sections: Map<string, LineReader>, entry: Entry, side: string): void {
    const { cursor } = this;
    const seen = new Set<LineReader>();
    for (;;) {
      const start = cursor.at;
      const name = cursor.match(SECTION_NAME)?.[1];
      if (name === undefined) return;
      const readLine = sections.get(name);
      if (!readLine) {
        const hint = RESPONSE_SECTIONS.has(name)
          ? 'Put a status line such as HTTP 200 above it.'
          : suggestOneOf(name, [...sections.keys()]);
        return cursor.fail(`[${name}] is not a section of a ${side}`, start, { hint });
      }
      if (seen.has(readLine))
        cursor.fail(`this ${side} already has a [${name}] section`, start, { hint: 'Join the two.' });
      seen.add(readLine);
      readLineEnd(cursor);
      this.readLines(readLine, entry);
    }
  }
}

/**
 * A file that Windows saved has CRLF throughout, and means the same as with LF. Mixed line ends were
 * put there on purpose, and a multipart body needs its CRLF.
 */
function normalizeLineEnds(text: string): string {
  if (!text.includes('\r')) return text;
  return /(?<!\r)\n|multipart\//i.test(text) ? text : text.replace(/\r\n?/g, '\n');
}

/** Never throws: the first mistake is in the result's diagnostics. */
export function parseHurl(name: string, text: string): ParsedFile {
  const parsed = emptyParsedFile(new Source(name, normalizeLineEnds(text)), HURL);
  try {
    new HurlReader(parsed).readFile();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    parsed.diagnostics.push(diagnose(error, 'plan', parsed.source));
  }
  return parsed;
}

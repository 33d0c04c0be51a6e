import { checksStatus } from '../../model/check.ts';
import { diagnose, Problem } from '../../model/diagnostic.ts';
import { emptyEntry, emptyParsedFile, type ParsedFile } from '../../model/parsed-file.ts';
import { Source } from '../../model/source.ts';
import { literalTemplate } from '../../model/template.ts';
import { warnAboutCheck, warnAboutOption } from '../advice.ts';
import { finishFile, finishRequest } from '../directives/finish.ts';
import { warnAboutFreshValues } from '../foreign-placeholders.ts';
import { spanOf, warn, type Line } from '../line.ts';
import { readBody } from './body.ts';
import { BARB, barbPlaceholder } from './format.ts';
import { isComment, readPreambleLine, readRequestLine, type Preamble } from './preamble.ts';

/** More than this many diagnostics about one file tell the reader nothing new. */
const MAX_DIAGNOSTICS = 50;

/** Never throws: every mistake is in the result's diagnostics. */
export function parseBarb(name: string, fileText: string): ParsedFile {
  const source = new Source(name, fileText.replace(/\r\n?/g, '\n'));
  const { text } = source;
  const parsed = emptyParsedFile(source, BARB);
  let preamble: Preamble | undefined;

  const attempt = (read: () => void): void => {
    try {
      read();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      parsed.diagnostics.push(diagnose(error, 'plan', source));
    }
  };
  const readLine = (line: Line): void => {
    if (isComment(line, parsed)) return;
    if (preamble) return readPreambleLine(line, preamble);
    try {
      preamble = { parsed, ignored: [], entry: readRequestLine(line, parsed) };
    } finally {
      // A fallback request, so that the lines after a bad request line are still checked.
      preamble ??= { parsed, ignored: [], entry: emptyEntry('POST', literalTemplate('', spanOf(line))) };
    }
  };

  let at = 0;
  while (at < text.length && parsed.diagnostics.length < MAX_DIAGNOSTICS) {
    const newline = text.indexOf('\n', at);
    const raw = text.slice(at, newline < 0 ? undefined : newline);
    const line = { text: raw.trim(), start: at + raw.length - raw.trimStart().length };
    at += raw.length + 1;
    if (line.text === '') {
      if (preamble) break;
    } else if (preamble && !line.text.startsWith('#')) {
      const hint = /^[\w-]+: /.test(line.text)
        ? `For a header, write #${line.text}`
        : 'If this is the body, put an empty line above it.';
      const problem = new Problem('lines above the first empty line start with #', {
        span: spanOf(line),
        hint,
      });
      parsed.diagnostics.push(diagnose(problem, 'plan', source));
      return parsed;
    } else attempt(() => readLine(line));
  }

  if (!preamble) {
    const hint = 'Start it with a line such as #GET^https://example.com/health';
    const problem = new Problem('this file holds no request', { span: { start: 0, end: 1 }, hint });
    parsed.diagnostics.push(diagnose(problem, 'plan', source));
    return parsed;
  }
  const finished: Preamble = preamble;
  const { entry } = finished;
  entry.failsOnErrorStatus = !entry.checks.some(checksStatus);
  attempt(() => {
    entry.body = readBody({ text: text.slice(at), start: at }, finished);
    finishRequest(finished);
  });
  const predicates = entry.checks.filter((check) => check.kind === 'predicate');
  for (const problem of [...entry.options.map(warnAboutOption), ...predicates.map(warnAboutCheck)]) {
    if (problem) warn(parsed, problem);
  }
  parsed.entries = [entry];
  finishFile(finished);
  warnAboutFreshValues(parsed, barbPlaceholder);
  return parsed;
}

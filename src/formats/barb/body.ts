import { QUERY_ARGUMENTS } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import { OPTION_KINDS } from '../../model/options.ts';
import type { Body, Entry, ParsedFile } from '../../model/parsed-file.ts';
import { literalTemplate, literalText, type Template } from '../../model/template.ts';
import { Cursor } from '../cursor.ts';
import { readGraphQl } from '../graphql.ts';
import { spanOf, warn, type Line } from '../line.ts';
import { barbDialect, findForeignPlaceholder, readText, trackQuotes } from './placeholders.ts';
import { DIRECTIVE_NAMES, METHODS, secondRequest, type Preamble } from './preamble.ts';

const SENDS_BODY = ['POST', 'PUT', 'PATCH'];
const JSON_LINES_TYPE = /[nl]d-?json|json-?(?:l\b|lines|seq)|stream\+json/i;

// Narrower than a placeholder, so that GraphQL's `{id}` draws no warning.
const LIKELY_PLACEHOLDER =
  /\{([A-Z][A-Z\d_]*|newUuid|newDate)(?::-[^{}\n]*)?\}|(?<=["=>]|": ?)\{+(\w[\w-]*)\}/;

function lineAt(body: Line, index: number): Line {
  return { text: body.text.slice(index).split('\n', 1)[0] ?? '', start: body.start + index };
}

const QUERY = `(?:${Object.keys(QUERY_ARGUMENTS).join('|')})\\b`;
const OPTION = `(?:${[...DIRECTIVE_NAMES, ...Object.keys(OPTION_KINDS), 'variable'].join('|')})`;
const STRAY_CHECK_OR_OPTION = new RegExp(
  `#(?<=^[ \\t]*#)(?:\\? *${QUERY}|@${OPTION} *:)|^#(?:\\?[a-z]+\\d*[ =!<>"]|@[a-z.\\d-]+: )`,
  'im',
);

/** The original barb sends these as part of the body, so they only get a warning. A header counts only on the first line. */
const STRAY_FIRST_LINE = /#(?<=^\s*#)(?:>|[\w-]*[$|]|\w+\?[a-z]|[\w-]+: )/;
const STRAY_LATER_LINE = new RegExp(`^#(?:>.+\\.barb$|[\\w-]*(?:\\$\\$|\\$\\.|\\| ?\\.|\\?${QUERY}))`, 'm');

const METHOD = `(?:${METHODS.join('|')})`;
const URL_START = String.raw`[ \t]+(?:https?://|\{)`;
const REQUEST_LINE = new RegExp(String.raw`^[ \t]*(?:#?${METHOD}[ \t]*\^|#${METHOD}${URL_START})`, 'im');
/** The body of a batch request may hold such a line, so it counts only in a body that is not sent. */
const PLAIN_REQUEST_LINE = new RegExp(String.raw`^[ \t]*${METHOD}${URL_START}`, 'm');

/** A request or a check below the empty line would be sent as text or dropped, and the run would be green. */
function findStrayLines(body: Line, { parsed, entry }: Preamble): void {
  const request =
    REQUEST_LINE.exec(body.text) ??
    (SENDS_BODY.includes(entry.method) ? null : PLAIN_REQUEST_LINE.exec(body.text));
  if (request) throw secondRequest(lineAt(body, request.index), parsed);
  if (!body.text.includes('#')) return;
  const hint = 'The first empty line starts the body. Move this line above it.';
  const directive = STRAY_CHECK_OR_OPTION.exec(body.text);
  if (directive)
    throw new Problem('this line is in the body, where it has no effect', {
      span: spanOf(lineAt(body, directive.index)),
      hint,
    });
  const suspect = STRAY_FIRST_LINE.exec(body.text) ?? STRAY_LATER_LINE.exec(body.text);
  if (suspect) {
    warn(
      parsed,
      new Problem('this line is part of the body', { span: spanOf(lineAt(body, suspect.index)), hint }),
    );
  }
}

function isJsonLines({ headers }: Entry): boolean {
  return headers.some(
    ({ name, value }) =>
      literalText(name)?.toLowerCase() === 'content-type' &&
      value.parts.some((part) => typeof part === 'string' && JSON_LINES_TYPE.test(part)),
  );
}

/** JSON lines keep the line feed that ends the last one, since servers wait for it. */
function withoutEnding({ text, start }: Line, entry: Entry): Line {
  const trimmed = text.trimEnd();
  const keepsLineFeed = trimmed !== '' && text.includes('\n', trimmed.length) && isJsonLines(entry);
  return { text: keepsLineFeed ? `${trimmed}\n` : trimmed, start };
}

/** Braces are GraphQL's own, so nothing in a document is replaced. */
function readDocument(document: Line, parsed: ParsedFile): Template {
  const span = spanOf(document);
  if (document.text === '')
    throw new Problem('the GraphQL document is missing above its variables', { span });
  if (/^\{\s*"/.test(document.text)) {
    const hint = 'Write the query itself, or remove #@graphql to send this JSON as it is.';
    throw new Problem('this is JSON, not a GraphQL document', { span, hint });
  }
  const likely = /(?<="|: ?)\{(\w[\w-]*)\}/.exec(document.text);
  if (likely) {
    const problem = new Problem(`${likely[0]} is not replaced in a GraphQL document`, {
      span: spanOf({ text: likely[0], start: document.start + likely.index }),
      hint: `Use a GraphQL variable, and set it below the document: variables {"name": "${likely[0]}"}`,
    });
    warn(parsed, problem);
  }
  return literalTemplate(document.text, span);
}

/** `written` is all that follows the empty line. */
export function readBody(written: Line, preamble: Preamble): Body | undefined {
  const { parsed, entry, bodyFile } = preamble;
  const body = withoutEnding(written, entry);
  const hasText = body.text.trim() !== '';
  if (hasText) findStrayLines(body, preamble);
  const span = spanOf(body);
  if (bodyFile) {
    if (hasText) throw new Problem('this file has both a body and #@body-file', { span, hint: 'Keep one.' });
    if (preamble.template) {
      throw new Problem('#@body-file is sent as it is, so it cannot be a template', {
        span: preamble.template,
        hint: 'Put the body in this file, below an empty line.',
      });
    }
    return { kind: 'file', path: bodyFile };
  }
  if (!hasText) return undefined;
  if (!SENDS_BODY.includes(entry.method)) {
    const hint = `To send one with ${entry.method}, put it in a file and write #@body-file: path`;
    warn(parsed, new Problem('this body is not sent: only POST, PUT and PATCH send one', { span, hint }));
    return undefined;
  }
  if (preamble.graphql) return readGraphQl(body, barbDialect(parsed), (text) => readDocument(text, parsed));
  if (preamble.template) {
    const foreign = findForeignPlaceholder(body.text, body.start, 'mustache');
    if (foreign) throw foreign;
    const template = readText(new Cursor(body.text, 0, body.start), parsed, 'body-bare', true);
    trackQuotes(template, '"', (placeholder, quoted) => {
      if (quoted) placeholder.context = 'body-quoted';
    });
    return { kind: 'text', template };
  }
  const likely = LIKELY_PLACEHOLDER.exec(body.text);
  if (likely) {
    const problem = new Problem(
      `the body is sent as written, so {${likely[1] ?? likely[2]}} is not replaced`,
      {
        span: spanOf({ text: likely[0], start: body.start + likely.index }),
        hint: 'To replace it, add the line #@template: true',
      },
    );
    warn(parsed, problem);
  }
  return { kind: 'text', template: literalTemplate(body.text, span) };
}

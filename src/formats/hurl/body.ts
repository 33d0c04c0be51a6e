import type { Body } from '../../model/parsed-file.ts';
import { literalTemplate, type Template } from '../../model/template.ts';
import type { Cursor } from '../cursor.ts';
import type { Dialect } from '../dialect.ts';
import { readGraphQl } from '../graphql.ts';
import { readJson, seesJson } from '../json.ts';
import { cursorOn } from '../line.ts';
import { readInlineContent, readTemplate } from '../strings.ts';

type WrittenBody = Exclude<Body, { kind: 'form' | 'multipart' }>;

const LANGUAGES = ['', 'json', 'xml', 'graphql', 'raw'];
const CONTENT_TYPES: Record<string, string> = { json: 'application/json', xml: 'application/xml' };
const XML_ASIDE = /<!--[^]*?-->|<!\[CDATA\[[^]*?\]\]>|<\?[^]*?\?>|<!DOCTYPE[^[>]*(?:\[[^\]]*\]\s*)?>/y;

/** An XML body has no end mark: it ends where its root element closes. */
function readXml(cursor: Cursor): Template {
  const start = cursor.at;
  const open: string[] = [];
  for (;;) {
    cursor.take(open.length > 0 ? /[^<]+/y : /\s+/y);
    if (cursor.take(XML_ASIDE)) continue;
    const tagStart = cursor.at;
    const [, closing, name] = cursor.match(/<(\/?)([^\s<>/!?]+)/y) ?? [];
    if (name === undefined) {
      const lastSign = start + cursor.textFrom(start).trimEnd().length;
      cursor.fail(
        `the XML body is not complete: ${open.length > 0 ? `<${open.at(-1)}> is open` : 'no root element'}`,
        lastSign,
      );
    }
    while (cursor.take(/[^<>"']+|"[^"<]*"|'[^'<]*'/y));
    const isEmptyElement = cursor.textFrom(tagStart).endsWith('/');
    cursor.expect('>', 'The XML tag is not closed.');
    if (closing && open.pop() !== name) cursor.fail(`</${name}> closes no open XML element`, tagStart);
    if (!closing && !isEmptyElement) open.push(name);
    if (open.length === 0) return literalTemplate(cursor.textFrom(start), cursor.spanFrom(start));
  }
}

function toGraphQl({ span }: Template, dialect: Dialect): WrittenBody {
  const body = { text: dialect.parsed.source.text.slice(span.start, span.end), start: span.start };
  return readGraphQl(body, dialect, (text) => readTemplate(cursorOn(text), dialect, { plain: /[^{]+|\{/y }));
}

export function readMultiline(cursor: Cursor, dialect: Dialect): WrittenBody | undefined {
  if (!cursor.accept('```')) return undefined;
  const languageStart = cursor.at;
  const language = cursor.take(/[^\s`]*/y);
  if (!LANGUAGES.includes(language)) {
    cursor.fail(`${language} is not a language of multiline strings`, languageStart, {
      hint: 'Use json, xml, graphql, raw or none, and start the text on the next line.',
    });
  }
  cursor.skipSpaces();
  if (!cursor.match(/\r?\n/y)) cursor.fail('a multiline string starts on the line after its ```');
  const reader = language === 'raw' ? { ...dialect, readPlaceholder: (): undefined => undefined } : dialect;
  const template = readTemplate(cursor, reader, { plain: /[^`{]+|\{|`(?!``)/y });
  cursor.expect('```', 'The multiline string is not closed.');
  return language === 'graphql'
    ? toGraphQl(template, dialect)
    : { kind: 'text', template, contentType: CONTENT_TYPES[language] };
}

/** The body that starts here, if one does. */
export function readBody(cursor: Cursor, dialect: Dialect): WrittenBody | undefined {
  if (cursor.sees('<')) return { kind: 'text', template: readXml(cursor), contentType: CONTENT_TYPES.xml };
  if (seesJson(cursor))
    return { kind: 'text', template: readJson(cursor, dialect), contentType: CONTENT_TYPES.json };
  return readMultiline(cursor, dialect) ?? readInlineContent(cursor, dialect);
}

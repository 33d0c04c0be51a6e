// How a value is written into the text around its placeholder.
import { Problem } from '../../model/diagnostic.ts';
import type { Placeholder } from '../../model/template.ts';
import { toJsonText, toText } from '../../model/value.ts';
import type { Variable } from '../../model/variable.ts';
import { isJson } from '../../support/json-text.ts';
import { escapeMarkup, escapeRegExp, percentEncode, splitOnce } from '../../support/text.ts';

export type BodyFormat = 'json' | 'form' | 'xml' | 'plain';

export interface TextAround {
  /** What the template has rendered so far. */
  before: string;
  isLast: boolean;
  bodyFormat: BodyFormat;
}

/** A URL parser removes `.`, and `..` with the segment before it: `DELETE /orders/.` is sent to the whole list. */
const DOT_SEGMENT = /\/(?:\.|%2e){1,2}(?:\/|$)/i;

const insideJsonString = (text: string): string => JSON.stringify(text).slice(1, -1);

function fail({ name, span }: Placeholder, text: string, reason: string, hint: string): never {
  throw new Problem(`${name} ${reason}`, { span, actual: text, hint });
}

function inQuery(text: string, before: string): string {
  const parameter = before.slice(Math.max(before.indexOf('?'), before.lastIndexOf('&')));
  return percentEncode(text, parameter.includes('=') ? undefined : /#/g);
}

function inUrl(
  { value, fromServer, computed }: Variable,
  placeholder: Placeholder,
  { before, isLast }: TextAround,
): string {
  const text = toText(value);
  if (before.includes('?')) return computed === 'url-encoded' ? text : inQuery(text, before);
  if (before === '' || !fromServer) return text;
  if (/^[\w+.-]+:\/\/[^/]*$/.test(before)) {
    const continuesHost = /[\w\]]$/.test(before);
    if (!(continuesHost ? /^(?:[/?]|[\w-]*$)/ : /^[\w.:[\]-]*$/).test(text)) {
      fail(
        placeholder,
        text,
        "came from a response and would change the URL's host",
        'Put a / in front of it.',
      );
    }
  }
  // A captured path keeps its slashes, and at the end of the URL its query.
  const encoded = percentEncode(text, isLast ? /[#\\\s]+/g : /[?#\\\s]+/g);
  const [segments] = splitOnce(before.slice(before.lastIndexOf('/')) + encoded, '?');
  if (!DOT_SEGMENT.test(segments)) return encoded;
  return fail(
    placeholder,
    text,
    "came from a response and would change the URL's path",
    'Check the query that captured it.',
  );
}

function inBody(
  { value, fromServer, computed, isString }: Variable,
  quoted: boolean,
  format: BodyFormat,
): string {
  const text = toText(value);
  if (format === 'form') return computed === 'url-encoded' ? text : percentEncode(text);
  if (format === 'xml') return escapeMarkup(text).replaceAll("'", '&apos;');
  if (format === 'plain') return text;
  if (quoted) return insideJsonString(text);
  const hasOwnType = fromServer || computed !== undefined || isString === true;
  return !hasOwnType && isJson(text) ? text : toJsonText(value);
}

const asUnicodeEscape = (character: string): string =>
  `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

export function escapeFor(placeholder: Placeholder, variable: Variable, around: TextAround): string {
  const { context } = placeholder;
  const text = toText(variable.value);
  if (context === 'json-string') return insideJsonString(text);
  if (context === 'parameter') return percentEncode(text, /%(?![\da-f]{2})|[^\w.~%,:/@-]+/gi);
  if (context === 'body-quoted' || context === 'body-bare') {
    return inBody(variable, context === 'body-quoted', around.bodyFormat);
  }
  if (context === 'json-literal' && variable.isString) return JSON.stringify(text);
  if (context === 'json-literal' && !/^(?:true|false|null|-?\d[\d.eE+-]*)$/.test(text.trim())) {
    fail(
      placeholder,
      text,
      'is not a number, a boolean or null',
      'For a string, put the placeholder in quotes.',
    );
  }
  if (!variable.fromServer && !variable.computed) return text;
  switch (context) {
    case 'url':
      return inUrl(variable, placeholder, around);
    case 'regex':
      return escapeRegExp(text);
    case 'jq-string':
      return insideJsonString(text);
    case 'jsonpath-string':
      // json-p3 takes a control character only as a short escape such as \n.
      if (/[\0-\x07\x0b\x0e-\x1f]/.test(text))
        fail(placeholder, text, 'holds a control character', 'Use a jq filter.');
      return text.replace(/[\0-\x1f'"\\[\]();#$^~%]/g, (character) =>
        character < ' ' ? insideJsonString(character) : asUnicodeEscape(character),
      );
    case 'xpath-string':
      if (!/["']/.test(text)) return text;
      return fail(
        placeholder,
        text,
        'holds a quote, which XPath cannot escape',
        'Compare it with == instead.',
      );
    case 'filter-code':
      if (!variable.fromServer || /^(?:\w+|-?\d+(?:\.\d+)?)$/.test(text)) return text;
      return fail(
        placeholder,
        text,
        'came from a response and is not a plain word or number',
        'Put the placeholder in quotes.',
      );
    default:
      return text;
  }
}

// Recognises attempts to write today's date or a random value in another tool's syntax, which would be sent as plain text.
import { REQUEST_BODY } from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import type { ParsedFile } from '../model/parsed-file.ts';
import { templatesIn } from '../model/template.ts';
import { warn } from './line.ts';

const FRESH_WORD = String.raw`(?:new|current|iso|unix|utc|local)?_?(?:now|today|tomorrow|yesterday|date(?:_?time)?|time(?:stamp)?|epoch|[ug]uid(?:v?4)?|random\w*|faker)`;
const FRESH_NAME = new RegExp(`^\\$?${FRESH_WORD}(?:[+-]\\d+[a-z]*)?$`, 'i');
/** Every guess holds one of these, and most files hold none. */
const ANY_FRESH_WORD = /now|day|tomorrow|date|time|epoch|uid|random|faker/i;
const REST = String.raw`[^{}\n]{0,80}\}\}?`;
const GUESS = new RegExp(
  [
    // {newDate:%Y-%m-%d}, and {{$timestamp}}
    String.raw`(?<![\\{])\{\{? ?(?:new(?:Date|Uuid)(?![\w-])|\$${FRESH_WORD}\b)${REST}`,
    // {now()} and {date:YYYY}, but neither a default nor an object such as {date: 1}
    String.raw`(?<![\\{])\{\{?${FRESH_WORD}(?::[^\s-]|[(.%]| ?[|+]| ["'%-])${REST}`,
    // $(date +%F) and ${new Date()}
    String.raw`\$\((?:date|uuidgen)\b[^()\n]{0,80}\)|\x60(?:date|uuidgen)(?: [+-][^\x60\n]{0,80})\x60|\$\{(?:new Date|__time|__UUID)${REST}`,
  ].join('|'),
  'gi',
);

/** `braces` writes a placeholder as the file's format does. */
function freshValueHint(guess: string, directive: string, braces: (name: string) => string): string {
  return /uid|random|faker/i.test(guess)
    ? `For a random value, write ${braces('newUuid')}. To use it twice, add ${directive}set: ID = "${braces('newUuid')}" and write ${braces('ID')}.`
    : `For a date, add ${directive}set: TODAY = now dateFormat "%Y-%m-%d" and write ${braces('TODAY')}. The format "%s" gives a Unix time.`;
}

/** For a name that nothing sets, if its author probably expected it to be built in. */
export function builtInHint(
  name: string,
  directive: string,
  braces: (name: string) => string,
): string | undefined {
  if (name === REQUEST_BODY) return `${braces(name)} works only in a ${directive}set line.`;
  if (!FRESH_NAME.test(name)) return undefined;
  return `It is not built in, so pass it as a variable or compute it. ${freshValueHint(name, directive, braces)}`;
}

export function warnAboutFreshValues(parsed: ParsedFile, braces: (name: string) => string): void {
  const { source, entries, sharedHeaders, format } = parsed;
  if (!ANY_FRESH_WORD.test(source.text)) return;
  const valid = [braces('newDate'), braces('newUuid')];
  const guesses = [...source.text.matchAll(GUESS)].filter(
    ([text]) => !valid.some((placeholder) => text.replaceAll(' ', '').startsWith(placeholder)),
  );
  if (guesses.length === 0) return;
  // Comments, queries and GraphQL documents use braces in ways of their own.
  const sent = templatesIn([
    sharedHeaders,
    entries.map(({ url, headers, query, cookies, options, variables, computed, body }) => [
      [url, headers, query, cookies, options, variables, computed],
      body?.kind === 'graphql' ? body.variables : body,
    ]),
  ]);
  for (const { 0: text, index: start } of guesses.slice(0, 50)) {
    if (!sent.some(({ span }) => span.start <= start && start < span.end)) continue;
    const problem = new Problem(`${text} is not replaced with a date or a random value`, {
      span: { start, end: start + text.length },
      hint: freshValueHint(text, format.prefixes.directive, braces),
    });
    warn(parsed, problem);
  }
}

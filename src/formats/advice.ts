// Warnings and hints for lines that probably do not do what their author meant.
import type { CheckOf } from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import type { OptionSetting } from '../model/parsed-file.ts';
import { literalText, type Template } from '../model/template.ts';
import { parseDuration } from '../support/units.ts';

/** What other tools call our queries, filters and options. */
const SYNONYMS = new Map([
  ...['length', 'len', 'size'].map((word) => [word, 'count'] as const),
  ...['code', 'statuscode'].map((word) => [word, 'status'] as const),
  ...['time', 'elapsed', 'responsetime'].map((word) => [word, 'duration'] as const),
  ...['follow', 'follow-redirects', 'redirects'].map((word) => [word, 'location'] as const),
  ...['depends', 'depends-on', 'requires'].map((word) => [word, 'needs'] as const),
  ...['sleep', 'wait'].map((word) => [word, 'delay'] as const),
  ...['hex', 'hexencode'].map((word) => [word, 'toHex'] as const),
  ...['base64', 'tobase64'].map((word) => [word, 'base64Encode'] as const),
  ...['sha256', 'sha1', 'sha512', 'md5'].map((word) => [word, 'hash'] as const),
  ['timeout', 'max-time'],
  ['retry-delay', 'retry-interval'],
  ['json', 'jsonpath'],
  ['eq', '=='],
  ['=', '=='],
  ['===', '=='],
  ['!==', '!='],
]);

/** Our name for the word, if that is one of `names`. Otherwise the word itself. */
export function resolveSynonym(word: string, names: readonly string[]): string {
  const synonym = SYNONYMS.get(word.toLowerCase());
  return synonym !== undefined && names.includes(synonym) ? synonym : word;
}

/** A number up to this limit was probably meant as seconds, since it is too small for milliseconds. */
const LIKELY_SECONDS: Partial<Record<OptionSetting['name'], number>> = {
  'connect-timeout': 60,
  delay: 10,
  'max-time': 60,
  'retry-interval': 30,
};
const LIKELY_SECONDS_OF_DURATION = 5;

export function warnAboutOption({ name, value }: OptionSetting): Problem | undefined {
  const text = literalText(value) ?? '';
  const amount = /^[\d.]+$/.test(text) ? Number(text) : 0;
  if (amount === 0 || amount > (LIKELY_SECONDS[name] ?? 0)) return undefined;
  return new Problem(`${name}: ${text} is in milliseconds`, {
    span: value.span,
    hint: `Write ${text}s for seconds, or ${text}ms if that is meant.`,
  });
}

/** A program that can give no result at all, for which `exists` means something. */
const MAY_GIVE_NOTHING =
  /\b(?:select|empty|values|strings|numbers|booleans|arrays|objects|scalars|iterables|nulls|match|capture|scan|try)\b|(?:\[\]\??|\)\?)\s*$/;

export function warnAboutCheck({
  extraction: { query, filters },
  predicate,
  span,
}: CheckOf<'predicate'>): Problem | undefined {
  const { name, negated, operand } = predicate;
  if (filters.length > 0) return undefined;
  if (query.name === 'jq' && name === 'exists') {
    const program = query.arguments[0]?.parts.filter((part) => typeof part === 'string').join('') ?? '';
    if (MAY_GIVE_NOTHING.test(program)) return undefined;
    const hint = `Write ${negated ? '== null in place of not exists' : '!= null in place of exists'}, or use jsonpath.`;
    return new Problem('jq gives null for a missing key, and null exists', { span, hint });
  }
  const limit = operand?.kind === 'value' && typeof operand.value === 'number' ? operand.value : 0;
  if (query.name !== 'duration' || !name.startsWith('<') || limit <= 0 || limit > LIKELY_SECONDS_OF_DURATION)
    return undefined;
  return new Problem('duration is in milliseconds', {
    span,
    hint: `For ${limit} s, write ${Math.round(limit * 1000)}.`,
  });
}

/** A format such as `YYYY-MM-DD` would be written out as it is. */
export function warnAboutDateFormat(format: Template): Problem | undefined {
  if (literalText(format)?.includes('%') !== false) return undefined;
  return new Problem('this date format has no % specifier, so it gives the same text for every date', {
    span: format.span,
    hint: 'Formats are those of strftime, such as "%Y-%m-%d", "%s" for a Unix time, or "%+" for RFC 3339.',
  });
}

/** For `500ms` or `2xx`, where a plain number belongs. */
export function hintForSuffix(number: string, suffix: string): string {
  const milliseconds = parseDuration(number + suffix.replace(/^\s*sec\w*/, 's'));
  if (milliseconds !== undefined) return `Write ${milliseconds}: a duration is a number of milliseconds.`;
  if (/^xx$/i.test(suffix)) return `Write two checks: >= ${number}00 and < ${Number(number) + 1}00.`;
  return 'Write the number alone, or put text in double quotes.';
}

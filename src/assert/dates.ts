// strftime formats as Hurl has them (Rust's chrono), always in UTC.
import { Problem } from '../model/diagnostic.ts';
import { MONTHS, WEEKDAYS } from '../support/calendar.ts';
import { escapeRegExp } from '../support/text.ts';

const DAY_MS = 86_400_000;

const SHORTHANDS: Record<string, string> = {
  '+': '%Y-%m-%dT%H:%M:%S%.f%:z',
  c: '%a %b %e %H:%M:%S %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  R: '%H:%M',
  r: '%I:%M:%S %p',
  T: '%H:%M:%S',
  v: '%e-%b-%Y',
  X: '%H:%M:%S',
  x: '%m/%d/%y',
};
const LITERALS: Record<string, string> = { '%': '%', n: '\n', t: '\t' };

type DateField =
  'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'ms' | 'offset' | 'afternoon' | 'epoch';

interface Specifier {
  write: (date: Date) => string;
  pattern: string;
  /** Without this, the text is matched and not used. */
  read?: [DateField, (text: string) => number];
}

function numeric(
  width: number,
  get: (date: Date) => number,
  read?: Specifier['read'],
  pad: string = '0',
): Specifier {
  return { write: (date) => String(get(date)).padStart(width, pad), pattern: ` ?\\d{1,${width}}`, read };
}

function named(
  names: string[],
  length: number | undefined,
  get: (date: Date) => number,
  part?: DateField,
): Specifier {
  const indexOf = (text: string): number =>
    names.findIndex((name) => name.slice(0, 3).toLowerCase() === text.slice(0, 3).toLowerCase());
  return {
    write: (date) => (names[get(date)] ?? '').slice(0, length),
    pattern: [...names, ...names.map((name) => name.slice(0, 3))].join('|'),
    read: part && [part, indexOf],
  };
}

function fraction(digits: number | undefined, dot: string): Specifier {
  const write = (date: Date): string => {
    const milliseconds = String(date.getUTCMilliseconds()).padStart(3, '0');
    return digits === undefined && milliseconds === '000' ? '' : dot + milliseconds.padEnd(digits ?? 3, '0');
  };
  const read = (text: string): number => Number(text.replace('.', '').padEnd(3, '0').slice(0, 3));
  return { write, pattern: dot ? '(?:\\.\\d+)?' : `\\d{1,${digits}}`, read: ['ms', read] };
}

function offset(written: string): Specifier {
  const read = (text: string): number => {
    const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(text) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  };
  return { write: () => written, pattern: 'Z|UTC|[+-]\\d\\d(?::?\\d\\d)?', read: ['offset', read] };
}

const hour12 = (date: Date): number => date.getUTCHours() % 12 || 12;
const half = (date: Date): number => Number(date.getUTCHours() >= 12);
const dayOfYear = (date: Date): number =>
  Math.floor((+date - Date.UTC(date.getUTCFullYear(), 0)) / DAY_MS) + 1;

const SPECIFIERS: Record<string, Specifier> = {
  Y: numeric(4, (date) => date.getUTCFullYear(), ['year', Number]),
  y: numeric(2, (date) => date.getUTCFullYear() % 100, [
    'year',
    (text) => +text + (+text < 70 ? 2000 : 1900),
  ]),
  m: numeric(2, (date) => date.getUTCMonth() + 1, ['month', (text) => +text - 1]),
  d: numeric(2, (date) => date.getUTCDate(), ['day', Number]),
  e: numeric(2, (date) => date.getUTCDate(), ['day', Number], ' '),
  j: numeric(3, dayOfYear, ['day', Number]),
  H: numeric(2, (date) => date.getUTCHours(), ['hour', Number]),
  k: numeric(2, (date) => date.getUTCHours(), ['hour', Number], ' '),
  I: numeric(2, hour12, ['hour', (text) => +text % 12]),
  l: numeric(2, hour12, ['hour', (text) => +text % 12], ' '),
  M: numeric(2, (date) => date.getUTCMinutes(), ['minute', Number]),
  S: numeric(2, (date) => date.getUTCSeconds(), ['second', Number]),
  u: numeric(1, (date) => date.getUTCDay() || 7),
  w: numeric(1, (date) => date.getUTCDay()),
  a: named(WEEKDAYS, 3, (date) => date.getUTCDay()),
  A: named(WEEKDAYS, undefined, (date) => date.getUTCDay()),
  b: named(MONTHS, 3, (date) => date.getUTCMonth(), 'month'),
  B: named(MONTHS, undefined, (date) => date.getUTCMonth(), 'month'),
  p: named(['AM', 'PM'], 2, half, 'afternoon'),
  P: named(['am', 'pm'], 2, half, 'afternoon'),
  s: { write: (date) => String(Math.floor(+date / 1000)), pattern: '-?\\d+', read: ['epoch', Number] },
  f: fraction(9, ''),
  '.f': fraction(undefined, '.'),
  ...Object.fromEntries([3, 6, 9].map((digits) => [`${digits}f`, fraction(digits, '')])),
  ...Object.fromEntries([3, 6, 9].map((digits) => [`.${digits}f`, fraction(digits, '.')])),
  z: offset('+0000'),
  ':z': offset('+00:00'),
  '#z': offset('+00'),
  Z: { write: () => 'UTC', pattern: '\\S*' },
};

/** Rewrites each piece of the format: a specifier with its padding flag, or literal text. */
function translate(
  format: string,
  onSpecifier: (specifier: Specifier, padding: string) => string,
  onText: (text: string) => string,
): string {
  return format.replace(/%([-_0]?)(\.?[369]?f|[:#]z|.?)|[^%]+/gsu, (text, padding: string, key?: string) => {
    if (key === undefined) return onText(text);
    const [specifier, shorthand, literal] = [SPECIFIERS[key], SHORTHANDS[key], LITERALS[key]];
    if (specifier) return onSpecifier(specifier, padding);
    if (shorthand) return translate(shorthand, onSpecifier, onText);
    if (literal) return onText(literal);
    throw new Problem(`${text} is not a supported date specifier`, {
      hint: 'Common ones are %Y-%m-%d, %H:%M:%S, %s for a Unix time and %+ for RFC 3339. For a percent sign, write %%.',
    });
  });
}

export function formatDate(date: Date, format: string): string {
  const write = (specifier: Specifier, padding: string): string => {
    const text = specifier.write(date);
    const filler = padding === '-' ? '' : padding === '_' ? ' ' : '0';
    return padding ? text.replace(/^[0 ]+(?=\d)/, (lead) => filler.repeat(lead.length)) : text;
  };
  return translate(format, write, (text) => text);
}

export function parseDate(text: string, format: string): Date | undefined {
  const specifiers: Specifier[] = [];
  const pattern = translate(
    format,
    (specifier) => (specifiers.push(specifier), `(${specifier.pattern})`),
    (literal) => escapeRegExp(literal).replace(/\s+/g, '\\s*'),
  );
  const found = text.length < 1000 ? new RegExp(`^${pattern}$`, 'i').exec(text) : null;
  if (!found) return undefined;
  const parts: Partial<Record<DateField, number>> = {};
  specifiers.forEach(({ read }, index) => read && (parts[read[0]] = read[1](found[index + 1] ?? '')));
  const {
    year,
    month,
    day,
    hour = 0,
    minute = 0,
    second = 0,
    ms = 0,
    offset = 0,
    afternoon = 0,
    epoch,
  } = parts;
  if (epoch !== undefined) return Math.abs(epoch) < 8e12 ? new Date(epoch * 1000 + ms) : undefined;
  if (year === undefined || day === undefined || hour > 23 || minute > 59 || second > 60) return undefined;
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month ?? 0, day);
  if (midnight.getUTCFullYear() !== year || (month !== undefined && midnight.getUTCMonth() !== month))
    return undefined;
  return new Date(+midnight + (((hour + 12 * afternoon) * 60 + minute - offset) * 60 + second) * 1000 + ms);
}

export function wholeDaysBetween(from: number, to: number): number {
  return Math.trunc((to - from) / DAY_MS) || 0;
}

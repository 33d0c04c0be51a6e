// The placeholders that give a new value for each request, such as {{$uuid}} and {{$randomInt 1 10}}.
import { Problem } from '../../model/diagnostic.ts';
import { addOffset, formatDate, type OffsetUnit } from './dates.ts';

export type Generator = () => string;

interface FreshValue {
  example: string;
  /** Undefined if the arguments are wrong. */
  create(written: string): Generator | undefined;
}

const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const DIGITS = '0123456789';
const LONGEST_TEXT = 100_000;
const OFFSET = String.raw`(?:([+-]?\d{1,9})\s*(ms|[smhdwMy]))?`;

const pick = (alphabet: string, length: number): string =>
  Array.from({ length }, () => alphabet.charAt(Math.floor(Math.random() * alphabet.length))).join('');
const word = (): string => pick(LETTERS.slice(0, 26), 10);
const properName = (): string => pick(LETTERS.slice(26), 1) + pick(LETTERS.slice(0, 26), 7);

const plain = (generate: Generator): FreshValue => ({
  example: '',
  create: (written) => (written === '' ? generate : undefined),
});

/** From the first number up to, but not including, the second. */
function range(round: (number: number) => number, example: string): FreshValue {
  return {
    example,
    create(written) {
      const bounds = written === '' ? [1000] : written.split(/[\s,]+/).map(Number);
      const [low = NaN, high = NaN] = bounds.length === 1 ? [0, ...bounds] : bounds;
      if (bounds.length > 2 || !(low < high) || !Number.isFinite(high - low)) return undefined;
      return () => String(round(low + Math.random() * (high - low)));
    },
  };
}

function text(alphabet: string): FreshValue {
  return {
    example: '(10)',
    create: (written) =>
      /^\d*$/.test(written) && Number(written) <= LONGEST_TEXT
        ? () => pick(alphabet, Number(written || 10))
        : undefined,
  };
}

const nowPlus = (count: string | undefined, unit: string | undefined): Date =>
  count ? addOffset(new Date(), Number(count), unit as OffsetUnit) : new Date();

const timestamp: FreshValue = {
  example: ' -3 h',
  create(written) {
    const match = new RegExp(`^${OFFSET}$`).exec(written);
    return match ? () => String(Math.floor(nowPlus(match[1], match[2]).getTime() / 1000)) : undefined;
  },
};

function datetime(isLocal: boolean): FreshValue {
  const patterns: Record<string, string> = isLocal
    ? { iso8601: 'YYYY-MM-DDTHH:mm:ssZ', rfc1123: 'ddd, DD MMM YYYY HH:mm:ss ZZ' }
    : { iso8601: 'YYYY-MM-DDTHH:mm:ss.SSS[Z]', rfc1123: 'ddd, DD MMM YYYY HH:mm:ss [GMT]' };
  return {
    example: ' "YYYY-MM-DD" 1 d',
    create(written) {
      const match = new RegExp(String.raw`^(iso8601|rfc1123|".+"|'.+')?\s*${OFFSET}$`).exec(written);
      if (!match) return undefined;
      const [, format = 'iso8601', count, unit] = match;
      return () => {
        const date = nowPlus(count, unit);
        return formatDate(
          date,
          patterns[format] ?? format.slice(1, -1),
          isLocal ? -date.getTimezoneOffset() : 0,
        );
      };
    },
  };
}

const uuid = plain(() => crypto.randomUUID());

const FRESH_VALUES: Record<string, FreshValue> = {
  $guid: uuid,
  $uuid: uuid,
  $randomInt: range(Math.floor, ' 1 100'),
  $timestamp: timestamp,
  $isoTimestamp: plain(() => new Date().toISOString()),
  $datetime: datetime(false),
  $localDatetime: datetime(true),
  '$random.uuid': uuid,
  '$random.integer': range(Math.floor, '(1, 100)'),
  '$random.float': range(Number, '(0, 1)'),
  '$random.alphabetic': text(LETTERS),
  '$random.alphanumeric': text(`${LETTERS}${DIGITS}_`),
  '$random.hexadecimal': text(`${DIGITS}abcdef`),
  '$random.email': plain(() => `${word()}@example.com`),
  '$random.name.firstName': plain(properName),
  '$random.name.lastName': plain(properName),
  '$random.name.fullName': plain(() => `${properName()} ${properName()}`),
  '$random.name.name': plain(() => `${properName()} ${properName()}`),
  '$random.name.username': plain(word),
};

export const FRESH_VALUE_NAMES: string[] = Object.keys(FRESH_VALUES);

/** Undefined if there is no such name. Visual Studio ignores its case. Throws a problem if the arguments are wrong. */
export function findGenerator(name: string, written: string): Generator | undefined {
  const known = FRESH_VALUE_NAMES.find((each) => each.toLowerCase() === name.toLowerCase());
  const value = known && FRESH_VALUES[known];
  if (!value) return undefined;
  const generator = value.create(written.replace(/^\((.*)\)$/, '$1').trim());
  if (generator) return generator;
  throw new Problem(`${known} cannot take ${written}`, {
    hint: `For example, write {{${known}${value.example}}}`,
  });
}

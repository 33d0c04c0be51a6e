// The formats that are asserted: the validator's own, some of them widened to what servers rightly send.
import { format as formats, type Schema } from '@cfworker/json-schema';
import { isPattern } from './patterns.ts';

type Test = (text: string) => boolean;

const strict = { ...formats } as Record<'date-time' | 'time' | 'hostname' | 'uuid', Test>;

/** ISO 8601 also writes the offset `+01:00` as `+0100` and `+01`. */
function withFullOffset(text: string): string {
  return text.replace(
    /(?<=:\d\d(?:\.\d{1,30})?)([+-]\d\d)(\d\d)?$/,
    (_, hours: string, minutes: string = '00') => `${hours}:${minutes}`,
  );
}

const isTime: Test = (text) => strict.time(withFullOffset(text));
const isDateTime: Test = (text) => strict['date-time'](withFullOffset(text));

Object.assign(formats, {
  time: isTime,
  'date-time': isDateTime,
  'iso-time': (text) => isTime(text) || isTime(`${text}Z`),
  'iso-date-time': (text) => isDateTime(text) || isDateTime(`${text}Z`),
  duration: (text) =>
    /^P(?!$)(?:\d+W|(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?!$)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?)$/.test(text),
  hostname: (text) => strict.hostname(text.replace(/\.$/, '')),
  uuid: (text) => strict.uuid(text.replace(/^urn:uuid:/i, '')),
  url: (text) => /^(?:https?|ftp):\/\/\S+$/i.test(text) && URL.canParse(text),
  regex: (text) => isPattern(text, ''),
  byte: (text) => /^[\w+/\r\n-]*={0,2}\s{0,2}$/.test(text) && text.replace(/\s/g, '').length % 4 === 0,
} satisfies Record<string, Test>);

/** RFC 3339 does not allow `+0100`, and strict clients refuse it. */
export function hasShortOffset(format: string | undefined, value: unknown): boolean {
  return (
    (format === 'date-time' || format === 'time') &&
    typeof value === 'string' &&
    withFullOffset(value) !== value
  );
}

export function isStringFormat(name: string): boolean {
  return Object.hasOwn(formats, name);
}

/** The validator applies formats to strings alone, so those of numbers are said in other keywords. */
export function numberFormat(name: unknown): Schema | undefined {
  if (name !== 'int32' && name !== 'int64') return undefined;
  const limit = name === 'int32' ? { minimum: -(2 ** 31), maximum: 2 ** 31 - 1 } : {};
  return { type: ['integer', 'string', 'null', 'boolean', 'array', 'object'], ...limit };
}

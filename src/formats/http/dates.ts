// The dates of $timestamp, $datetime and $localDatetime.
import { MONTHS, WEEKDAYS } from '../../support/calendar.ts';

const MILLISECONDS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

export type OffsetUnit = keyof typeof MILLISECONDS | 'M' | 'y';

export function addOffset(date: Date, count: number, unit: OffsetUnit): Date {
  if (unit !== 'M' && unit !== 'y') return new Date(date.getTime() + count * MILLISECONDS[unit]);
  const moved = new Date(date);
  moved.setUTCMonth(date.getUTCMonth() + count * (unit === 'y' ? 12 : 1));
  // A month after 31 January is the last day of February.
  if (moved.getUTCDate() !== date.getUTCDate()) moved.setUTCDate(0);
  return moved;
}

const TOKEN =
  /\[[^\]]*\]|'[^']*'|[Yy]{4}|[Yy]{2}|M{1,4}|DD?|d{1,4}|HH?|hh?|mm?|ss?|SSS|f{1,7}|tt|[Aa]|ZZ?|zzz/g;

const padded = (number: number, length: number): string => String(number).padStart(length, '0');

/**
 * REST Client takes the patterns of Day.js, and Visual Studio those of .NET. They clash only in `d` and `dd`,
 * which are read as the day of the month unless the pattern has a `D` for that.
 */
export function formatDate(date: Date, pattern: string, minutesEast: number): string {
  const local = new Date(date.getTime() + minutesEast * 60_000);
  const weekday = WEEKDAYS[local.getUTCDay()] as string;
  const hours = local.getUTCHours();
  const zone = `${minutesEast < 0 ? '-' : '+'}${padded(Math.floor(Math.abs(minutesEast) / 60), 2)}:${padded(Math.abs(minutesEast) % 60, 2)}`;
  const spelled = (name: string, length: number): string => (length === 3 ? name.slice(0, 3) : name);
  const numbers: Record<string, number> = {
    M: local.getUTCMonth() + 1,
    D: local.getUTCDate(),
    d: local.getUTCDate(),
    H: hours,
    h: hours % 12 || 12,
    m: local.getUTCMinutes(),
    s: local.getUTCSeconds(),
  };
  return pattern.replace(TOKEN, (token) => {
    const { length } = token;
    const letter = token.charAt(0);
    if ("['".includes(letter)) return token.slice(1, -1);
    if ('Yy'.includes(letter)) return String(local.getUTCFullYear()).slice(-length);
    if ('Sf'.includes(letter))
      return padded(local.getUTCMilliseconds(), 3).padEnd(length, '0').slice(0, length);
    if ('Zz'.includes(letter)) return token === 'ZZ' ? zone.replace(':', '') : zone;
    if (letter === 'a') return hours < 12 ? 'am' : 'pm';
    if ('At'.includes(letter)) return hours < 12 ? 'AM' : 'PM';
    if (length > 2)
      return spelled(letter === 'M' ? (MONTHS[local.getUTCMonth()] as string) : weekday, length);
    if (letter === 'd' && pattern.includes('D'))
      return length === 2 ? weekday.slice(0, 2) : String(local.getUTCDay());
    return padded(numbers[letter] ?? 0, length);
  });
}

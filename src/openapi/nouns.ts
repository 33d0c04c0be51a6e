// What the words of a path or a name are about: `/order-items/search` and `orderItem` have the same noun.
import { PARAMETER } from './routes.ts';

/** After a noun, these choose among its items or act on them. */
const VIEWS = /^(?:search|list|all|query|find|index|latest|current|new|create|add)$/;

export const hasParameter = (segment: string): boolean => segment.includes('{');

/** `/exportAll.csv` is "export all csv". */
export function wordsOf(text: string): string {
  return text
    .replace(PARAMETER, ' ')
    .replace(/([a-z])(?=[A-Z])/g, '$1 ')
    .replace(/[^a-z]+/gi, ' ')
    .trim()
    .toLowerCase();
}

/** In lower case and without separators, so that `order_id` and `orderId` are equal. */
export const squeeze = (name: string): string => name.toLowerCase().replace(/[^a-z\d]/g, '');

/** The same for a word's singular and plural. It need not be a word itself. */
export function stemOf(name: string): string {
  return squeeze(name.replace(/\.\w+$/, ''))
    .replace(/ies$/, 'y')
    .replace(/(?<=.)[es]+$/, '');
}

/** The noun of the last segment that names something. */
export function nounOf(segments: string[]): string | undefined {
  const named = segments.findLast(
    (segment) => !hasParameter(segment) && /[a-z]/i.test(segment) && !VIEWS.test(segment),
  );
  return named && stemOf(named);
}

/** The index of the segment of each path parameter, from left to right. */
export function parameterPlaces(segments: string[]): number[] {
  return segments.flatMap((segment, index) => [...segment.matchAll(PARAMETER)].map(() => index));
}

import { excerpt } from '../support/text.ts';
import type { Location } from './json-document.ts';

const MAX_KEY_LENGTH = 100;

export function pathStep(step: string | number): string {
  if (typeof step === 'number') return `[${step}]`;
  const key = excerpt(step, MAX_KEY_LENGTH);
  return /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

/** The JSONPath of a place, as messages name it. */
export const pathOf = (location: Location): string => `$${location.map(pathStep).join('')}`;

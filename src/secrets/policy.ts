// The one policy: which findings are hidden, how widely, and which the runner is told of.
import type { Finding } from './finding.ts';
import { isStockPassword, lookOf, looksRandom, standsForAValue } from './looks.ts';

/** Where a value is hidden, narrowest first. Each includes those before it. */
export const REACHES = [
  /** Only where it was found. */
  'in place',
  /** As a whole line or a whole quoted value, which is how a filter or a failed check shows it. */
  'alone',
  /** Wherever it is not part of a longer word. */
  'as a word',
  /** Anywhere, escaped or cut short. */
  'anywhere',
  /** Also in base64 and hex. */
  'encoded',
] as const;

export type Reach = (typeof REACHES)[number];

/** Whether the user gave or captured the value, or it merely passed by: in a response, or in an unused variable. */
export type Origin = 'own' | 'passing';

export interface Treatment {
  reach: Reach;
  /** Whether it is worth a mask, which stars it in the rest of the job and cannot be taken back. */
  masks: boolean;
}

/** The runner would star every `1` in the job's log. */
export const SHORTEST_MASK = 4;
const SHORTEST_GUESSED_MASK = 6;
/** The most masks that guesses in one value, request or output can cause. */
export const MOST_MASKS_A_PLACE = 20;
/** The same for an output of many lines, which cannot be masked whole instead. */
export const MOST_MASKS_AN_OUTPUT = 100;
/** In one place, the values of a name after this many are the rows of a list. */
export const VALUES_BEFORE_A_LIST = 3;
/** What a run keeps of values that nobody asked for, so that its cost does not grow with the lists that it reads. */
export const ALLOWANCE = { encoded: 5000, listed: 10_000 };

/** Undefined if the value is no secret. */
export function treatmentOf(finding: Finding, origin: Origin): Treatment | undefined {
  const { value, evidence } = finding;
  if (evidence === 'declared' && origin === 'own') {
    const masks = value.length >= SHORTEST_MASK;
    return { reach: masks ? 'encoded' : 'as a word', masks };
  }
  const look = lookOf(value);
  if (look === 'opaque') {
    const isDoubtful = evidence === 'faint' || finding.isPart === true;
    return { reach: 'encoded', masks: origin === 'own' && (!isDoubtful || looksRandom(value)) };
  }
  if (look === 'ordinary' || evidence === 'faint') {
    const isCovered = (evidence === 'declared' || finding.isCookie === true) && !standsForAValue(value);
    return isCovered ? { reach: 'in place', masks: false } : undefined;
  }
  if (origin === 'passing') return { reach: 'alone', masks: false };
  const masks = evidence === 'certain' && value.length >= SHORTEST_GUESSED_MASK && !isStockPassword(value);
  return { reach: masks ? 'encoded' : 'as a word', masks };
}

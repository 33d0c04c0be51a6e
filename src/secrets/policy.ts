// The one policy: which findings are hidden, how widely, and which the runner is told of.
import type { Finding } from './finding.ts';
import { isDefaultPassword, classifyValue, looksRandom, isPlaceholder } from './values.ts';

/** Where a value is hidden, narrowest first. Each includes those before it. */
export const MATCH_MODES = [
  /** Only where it was found. */
  'in-place',
  /** As a whole line or a whole quoted value, which is how a filter or a failed check shows it. */
  'whole-value',
  /** Wherever it is not part of a longer word. */
  'whole-word',
  /** Anywhere, escaped or cut short. */
  'substring',
  /** Also in base64 and hex. */
  'encoded',
] as const;

export type MatchMode = (typeof MATCH_MODES)[number];

/** Whether the user gave or captured the value, or it merely passed by: in a response, or in an unused variable. */
export type Origin = 'own' | 'passing';

export interface Decision {
  mode: MatchMode;
  /** Whether it is worth a mask, which stars it in the rest of the job and cannot be taken back. */
  masks: boolean;
}

/** The runner would star every `1` in the job's log. */
export const MIN_MASK_LENGTH = 4;
const MIN_GUESSED_MASK_LENGTH = 6;
/** The most masks that guesses in one value, request or output can cause. */
export const MAX_MASKS_PER_TARGET = 20;
/** The same for an output of many lines, which cannot be masked whole instead. */
export const MAX_MASKS_PER_OUTPUT = 100;
/** In one place, the values of a name after this many are the rows of a list. */
export const VALUES_BEFORE_A_LIST = 3;
/** What a run keeps of values that nobody asked for, so that its cost does not grow with the lists that it reads. */
export const BUDGET = { encoded: 5000, listed: 10_000 };

/** Undefined if the value is no secret. */
export function decide(finding: Finding, origin: Origin): Decision | undefined {
  const { value, confidence } = finding;
  if (confidence === 'declared' && origin === 'own') {
    const masks = value.length >= MIN_MASK_LENGTH;
    return { mode: masks ? 'encoded' : 'whole-word', masks };
  }
  const kind = classifyValue(value);
  if (kind === 'opaque') {
    const isUncertain = confidence === 'faint' || finding.isPart === true;
    return { mode: 'encoded', masks: origin === 'own' && (!isUncertain || looksRandom(value)) };
  }
  if (kind === 'ordinary' || confidence === 'faint') {
    const isCovered = (confidence === 'declared' || finding.isCookie === true) && !isPlaceholder(value);
    return isCovered ? { mode: 'in-place', masks: false } : undefined;
  }
  if (origin === 'passing') return { mode: 'whole-value', masks: false };
  const masks =
    confidence === 'certain' && value.length >= MIN_GUESSED_MASK_LENGTH && !isDefaultPassword(value);
  return { mode: masks ? 'encoded' : 'whole-word', masks };
}

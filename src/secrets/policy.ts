// Decides which findings are hidden, how widely, and which of them GitHub is asked to mask.
import { CUT_MARK } from '../support/text.ts';
import type { Finding } from './finding.ts';
import { classifyValue, isDefaultPassword, isPlaceholder, looksRandom, looksSecret } from './values.ts';

/** Where a value is hidden, narrowest first. Each mode includes those before it. */
export const MATCH_MODES = [
  /** Only where it was found. */
  'in-place',
  /** As a whole line or a whole quoted value, which is how a filter or a failed check shows it. */
  'whole-value',
  /** Wherever it is not part of a longer word. */
  'whole-word',
  /** Anywhere, even if it is escaped or cut short. */
  'substring',
  /** Also in base64 and hex. */
  'encoded',
] as const;

export type MatchMode = (typeof MATCH_MODES)[number];

export interface Decision {
  mode: MatchMode;
  /** Whether GitHub should replace it with `***` for the rest of the job, which cannot be undone. */
  masks: boolean;
}

/** A mask of `1` would replace every 1 in the job's log. */
export const MIN_MASK_LENGTH = 4;
const MIN_UNDECLARED_MASK_LENGTH = 6;

const IN_PLACE: Decision = { mode: 'in-place', masks: false };

/**
 * Returns undefined if the value is no secret.
 * `isUsed` says that the run sends or captures the value, rather than only seeing it, as in a response.
 */
export function decide(finding: Finding, isUsed: boolean): Decision | undefined {
  const { value, confidence, isCookie, isPart } = finding;
  if (confidence === 'declared' && isUsed) {
    const masks = value.length >= MIN_MASK_LENGTH;
    return { mode: masks ? 'encoded' : 'whole-word', masks };
  }
  if (confidence === 'weak') {
    if (looksSecret(value)) return { mode: 'encoded', masks: isUsed };
    // What is left of a value that was cut may be too short to look random.
    return (isCookie || value.endsWith(CUT_MARK)) && !isPlaceholder(value) ? IN_PLACE : undefined;
  }
  switch (classifyValue(value)) {
    case 'distinctive':
      return { mode: 'encoded', masks: isUsed && (!isPart || looksRandom(value)) };
    case 'setting':
      return (confidence === 'declared' || isCookie) && !isPlaceholder(value) ? IN_PLACE : undefined;
    case 'word': {
      if (!isUsed) return { mode: 'whole-value', masks: false };
      const masks = !isPart && value.length >= MIN_UNDECLARED_MASK_LENGTH && !isDefaultPassword(value);
      return { mode: masks ? 'encoded' : 'whole-word', masks };
    }
  }
}

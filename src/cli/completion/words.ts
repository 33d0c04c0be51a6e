// What there is to complete, in a form that suits every shell.
import type { Flag, FlagTable } from '../flags.ts';

export const SHELLS = ['bash', 'zsh', 'fish'] as const;
export type Shell = (typeof SHELLS)[number];

export interface CompletedFlag extends Pick<Flag, 'short' | 'repeats'> {
  name: string;
  help: string;
  /** A switch takes `nothing`, and a flag whose value cannot be guessed takes `text`. */
  takes: 'nothing' | 'path' | 'text';
  /** The values to offer, also after a switch such as `--parallel-writes`. */
  words: string[];
}

function wordsOf({ value = '', choices = [] }: Flag): string[] {
  if (value === 'BOOLEAN') return ['true', 'false'];
  // In the help, a literal value is in lower case, as in `short|long` or `true|NAME`.
  return [...choices, ...value.split('|').filter((word) => /^[a-z]+$/.test(word))];
}

function kindOf({ value }: Flag): CompletedFlag['takes'] {
  if (value === undefined) return 'nothing';
  return /\b(?:FILE|FOLDER|PATH|PROGRAM)\b/.test(value) ? 'path' : 'text';
}

/** Returns the flags that the help lists. */
export function completedFlags(table: FlagTable): CompletedFlag[] {
  return Object.entries(table).flatMap(([name, flag]) => {
    const { short, repeats, help } = flag;
    return help === undefined
      ? []
      : [{ name, short, repeats, help, takes: kindOf(flag), words: wordsOf(flag) }];
  });
}

export const spellingsOf = ({ name, short }: CompletedFlag): string[] =>
  short ? [`--${name}`, `-${short}`] : [`--${name}`];

import { CUT_MARK, excerpt } from '../support/text.ts';
import { ANY_ESCAPING, unescaped } from './escapes.ts';

/** No report shows more of one text. */
const MAX_SHOWN_LENGTH = 16_384;
const RUN = /[\w-]+…?/g;

/** The texts that were taken from a response and stand bare. Says quickly whether a value may be among them. */
export class QuotedValues {
  private readonly runs = new Set<string>();
  /** The runs that were cut short. */
  private readonly starts: string[] = [];

  constructor(quotes: readonly string[]) {
    for (const quote of quotes) {
      const shown = excerpt(quote, MAX_SHOWN_LENGTH).replaceAll(/\.\.\."?\)/g, CUT_MARK);
      const plain = unescaped(shown, ANY_ESCAPING)?.text ?? '';
      for (const run of `${shown} ${plain}`.match(RUN) ?? []) {
        if (!run.endsWith(CUT_MARK)) this.runs.add(run);
        else if (run.length > 4) this.starts.push(run.slice(0, -1));
      }
    }
  }

  mayContain(value: string): boolean {
    if (this.runs.has(value) || this.starts.some((start) => value.startsWith(start))) return true;
    if (!/[^\w-]/.test(value)) return false;
    const runs = (unescaped(value, ANY_ESCAPING)?.text ?? value).match(RUN) ?? [];
    const longest = runs.reduce((best, run) => (run.length > best.length ? run : best), '');
    return longest === '' || this.runs.has(longest) || this.starts.some((start) => value.includes(start));
  }
}

import { CUT_MARK, excerpt } from '../support/text.ts';
import { ANY_ESCAPING, unescaped } from './escapes.ts';

/** No report shows more than this of one text. */
const MAX_SHOWN_LENGTH = 16_384;
const WORD = /[\w-]+…?/g;

/** An index of the texts that quote a response, such as captures. It tells quickly whether a value may be in one. */
export class QuotedValues {
  private readonly words = new Set<string>();
  /** The words that were cut short. */
  private readonly starts: string[] = [];
  private maxLength: number = 0;

  constructor(quotes: readonly string[]) {
    for (const quote of quotes) {
      const shown = excerpt(quote, MAX_SHOWN_LENGTH).replaceAll(/\.\.\."?\)/g, CUT_MARK);
      const plain = unescaped(shown, ANY_ESCAPING)?.text ?? '';
      for (const word of `${shown} ${plain}`.match(WORD) ?? []) {
        this.maxLength = Math.max(this.maxLength, word.length);
        if (!word.endsWith(CUT_MARK)) this.words.add(word);
        else if (word.length > 4) this.starts.push(word.slice(0, -1));
      }
    }
  }

  mayContain(value: string): boolean {
    for (const start of this.starts) if (value.startsWith(start)) return true;
    // This is asked for every row of a list, and comparing lengths is much cheaper than hashing.
    if (!/[^\w-]/.test(value)) return value.length <= this.maxLength && this.words.has(value);
    const words = (unescaped(value, ANY_ESCAPING)?.text ?? value).match(WORD) ?? [];
    const longest = words.reduce((best, word) => (word.length > best.length ? word : best), '');
    return longest === '' || this.words.has(longest) || this.starts.some((start) => value.includes(start));
  }
}

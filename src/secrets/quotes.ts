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

  constructor(quotes: readonly string[]) {
    for (const quote of quotes) {
      const shown = excerpt(quote, MAX_SHOWN_LENGTH).replaceAll(/\.\.\."?\)/g, CUT_MARK);
      const plain = unescaped(shown, ANY_ESCAPING)?.text ?? '';
      for (const word of `${shown} ${plain}`.match(WORD) ?? []) {
        if (!word.endsWith(CUT_MARK)) this.words.add(word);
        else if (word.length > 4) this.starts.push(word.slice(0, -1));
      }
    }
  }

  mayContain(value: string): boolean {
    if (this.starts.some((start) => value.startsWith(start))) return true;
    if (!/[^\w-]/.test(value)) return this.words.has(value);
    const words = (unescaped(value, ANY_ESCAPING)?.text ?? value).match(WORD) ?? [];
    const longest = words.reduce((best, word) => (word.length > best.length ? word : best), '');
    return longest === '' || this.words.has(longest) || this.starts.some((start) => value.includes(start));
  }
}

// Searches a text for many strings at once, as Rabin and Karp do. The cost does not grow with their number.
import { lazy } from '../support/lazy.ts';
import { CUT_MARK } from '../support/text.ts';

export interface Range {
  start: number;
  end: number;
}

export interface Match<Data> extends Range {
  /** Undefined if the text was cut in the middle of the string. */
  data?: Data;
}

/** A cut that leaves fewer characters of a string is not noticed. */
const SHORT_PREFIX = 4;
const LONG_PREFIX = 8;
const MAX_OVERLAP = 256;
const MAX_UNSORTED = 100;
const FILTER_BITS = 23;
/** Our mark for a text that was cut, and the one in jq's messages. */
const CUT = new RegExp(`${CUT_MARK}|\\.\\.\\."?\\)`, 'g');
/** What a cut can leave of an escape sequence. */
const BROKEN_ESCAPE =
  /(?:%[\da-f]?|%[c-f][\da-f](?:%[\da-f]{0,2}){0,3}|\\+(?:[ux][\da-f]{0,3})?|&#?\w{0,6}|\ufffd)$/i;

/** Indexes strings by a rolling hash of their first `width` characters. */
class PrefixIndex {
  /** The lengths of the strings that have each hash. */
  private readonly lengths = new Map<number, number[]>();
  /** A Bloom filter, which rules out most hashes much faster than the map. */
  private readonly filter = lazy(() => new Uint8Array(2 ** FILTER_BITS / 8));
  /** It shifts each character out of the 32-bit hash after `width` more. */
  private readonly factor: number;

  constructor(readonly width: number) {
    this.factor = (2 ** (32 / width)) | 0;
  }

  add(text: string): void {
    let hash = 0;
    for (let index = 0; index < this.width; index++) hash = roll(hash, text.charCodeAt(index), this.factor);
    const key = keyOf(hash);
    const slot = key >>> (30 - FILTER_BITS);
    const filter = this.filter();
    filter[slot >>> 3] = (filter[slot >>> 3] ?? 0) | (1 << (slot & 7));
    const lengths = this.lengths.get(key);
    if (!lengths) this.lengths.set(key, [text.length]);
    else if (!lengths.includes(text.length)) lengths.push(text.length);
  }

  /** Calls `visit` wherever one of the strings may start. */
  scan(text: string, visit: (start: number, lengths: number[]) => void): void {
    if (this.lengths.size === 0) return;
    const { factor } = this;
    const filter = this.filter();
    let hash = 0;
    for (let index = 0; index < text.length; index++) {
      hash = roll(hash, text.charCodeAt(index), factor);
      const key = keyOf(hash);
      const slot = key >>> (30 - FILTER_BITS);
      if (((filter[slot >>> 3] ?? 0) & (1 << (slot & 7))) === 0) continue;
      const lengths = this.lengths.get(key);
      if (lengths && index + 1 >= this.width) visit(index + 1 - this.width, lengths);
    }
  }
}

function roll(hash: number, code: number, factor: number): number {
  return (Math.imul(hash, factor) + code) | 0;
}

/** Mixes a hash into 30 bits. */
function keyOf(hash: number): number {
  return Math.imul(hash, 0x9e3779b1) >>> 2;
}

export class MultiSearch<Data> {
  private readonly strings = new Map<string, Data>();
  private readonly indexes = [LONG_PREFIX, SHORT_PREFIX, 1].map((width) => new PrefixIndex(width));
  /** The strings that are also found when they are cut short. New ones are sorted in batches. */
  private sorted: string[] = [];
  private unsorted: string[] = [];

  get isEmpty(): boolean {
    return this.strings.size === 0;
  }

  get(text: string): Data | undefined {
    return this.strings.get(text);
  }

  set(text: string, data: Data, isFoundWhenCut: boolean): void {
    this.strings.set(text, data);
    this.indexes.find(({ width }) => text.length >= width)?.add(text);
    if (isFoundWhenCut) this.unsorted.push(text);
  }

  find(text: string): Match<Data>[] {
    const matches: Match<Data>[] = [];
    const cuts = text.includes(CUT_MARK) || text.includes('...') ? cutsIn(text) : [];
    const matchCut = (start: number, cut: Range): void => {
      const rest = text.slice(start, Math.max(cut.start, start + SHORT_PREFIX));
      if (start + SHORT_PREFIX <= cut.end && this.isPrefix(rest)) matches.push({ start, end: cut.end });
    };
    for (const index of this.indexes) {
      let next = 0;
      let resume = 0;
      index.scan(text, (start, lengths) => {
        if (start < resume) return;
        while ((cuts[next]?.end ?? Infinity) <= start) next++;
        const cut = cuts[next];
        for (const length of lengths) {
          const data = this.strings.get(text.slice(start, start + length));
          if (data !== undefined) matches.push({ start, end: start + length, data });
          else if (cut && start + length > cut.start) matchCut(start, cut);
        }
        // A long string that repeats itself would match again at every step.
        const last = matches.at(-1);
        if (last?.start === start && last.end - start > MAX_OVERLAP) resume = last.end - MAX_OVERLAP;
      });
    }
    // A cut may leave too few characters for the indexes to see.
    for (const cut of cuts)
      for (let start = Math.max(0, cut.start - LONG_PREFIX); start < cut.end; start++) matchCut(start, cut);
    return matches;
  }

  /** Whether one of the strings starts with this text. */
  private isPrefix(text: string): boolean {
    if (this.unsorted.length > MAX_UNSORTED) {
      this.sorted = this.sorted.concat(this.unsorted).sort();
      this.unsorted = [];
    }
    const next = this.sorted[countWhile(this.sorted, (each) => each < text)] ?? '';
    return next.startsWith(text) || this.unsorted.some((each) => each.startsWith(text));
  }
}

/** A binary search: how many items at the start of a sorted list pass the test. */
export function countWhile<Item>(sorted: Item[], passes: (item: Item) => boolean): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(sorted[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each range ends at the mark of a cut, and covers the broken escape sequence in front of it, if there is one. */
function cutsIn(text: string): Range[] {
  return [...text.matchAll(CUT)].map(({ index }) => {
    const broken = BROKEN_ESCAPE.exec(text.slice(Math.max(0, index - 12), index))?.[0] ?? '';
    return { start: index - broken.length, end: index };
  });
}

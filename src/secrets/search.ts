// Searches a text for many strings at once. The cost grows with the text, not with their number.
import { CUT_MARK } from '../support/text.ts';

export interface Range {
  start: number;
  end: number;
}

export interface Match<Data> extends Range {
  /** Undefined for the start of a string that runs into a cut. */
  data?: Data;
}

/** A cut that leaves fewer characters of a string is not noticed. */
const MIN_START_LENGTH = 4;
const WIDEST_START = 8;
const MAX_OVERLAP_LENGTH = 256;
const FILTER_BITS = 23;
/** Ours, and the one in jq's messages. */
const CUT = new RegExp(`${CUT_MARK}|\\.\\.\\."?\\)`, 'g');
/** What a cut can leave of an escape. */
const BROKEN_ESCAPE =
  /(?:%[\da-f]?|%[c-f][\da-f](?:%[\da-f]{0,2}){0,3}|\\+(?:[ux][\da-f]{0,3})?|&#?\w{0,6}|\ufffd)$/i;

/** The strings that have at least `width` characters, by a rolling hash of that many. */
class PrefixIndex {
  /** The lengths of the strings that have each hash. */
  readonly lengths = new Map<number, number[]>();
  /** Says no, for most hashes, far sooner than the map. */
  private readonly filter = new Uint8Array(2 ** FILTER_BITS / 8);
  /** Each character is shifted out of the hash by the `width` that follow it. */
  private readonly factor: number;

  constructor(readonly width: number) {
    this.factor = (2 ** (32 / width)) | 0;
  }

  add(text: string): void {
    const key = this.keyAt(text, 0);
    const slot = key >>> (30 - FILTER_BITS);
    this.filter[slot >>> 3] = (this.filter[slot >>> 3] ?? 0) | (1 << (slot & 7));
    const lengths = this.lengths.get(key);
    if (!lengths) this.lengths.set(key, [text.length]);
    else if (!lengths.includes(text.length)) lengths.push(text.length);
  }

  keyAt(text: string, at: number): number {
    const { factor } = this;
    let hash = 0;
    for (let index = at; index < at + this.width; index++) hash = roll(hash, text.charCodeAt(index), factor);
    return keyOf(hash);
  }

  /** Calls `visit` wherever one of the strings may start. */
  scan(text: string, visit: (at: number, lengths: number[]) => void): void {
    if (this.lengths.size === 0) return;
    const { factor, filter } = this;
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

/** Thirty well-mixed bits. */
function keyOf(hash: number): number {
  return Math.imul(hash, 0x9e3779b1) >>> 2;
}

export class MultiSearch<Data> {
  private readonly strings = new Map<string, Data>();
  private readonly starts = [WIDEST_START, MIN_START_LENGTH, 1].map((width) => new PrefixIndex(width));
  /** The first characters of the strings that are also found when cut short. */
  private readonly openings = new Set<string>();

  get isEmpty(): boolean {
    return this.strings.size === 0;
  }

  get(text: string): Data | undefined {
    return this.strings.get(text);
  }

  set(text: string, data: Data, isFoundWhenCut: boolean): void {
    this.strings.set(text, data);
    this.starts.find(({ width }) => text.length >= width)?.add(text);
    if (isFoundWhenCut) this.openings.add(text.slice(0, MIN_START_LENGTH));
  }

  find(text: string): Match<Data>[] {
    const matches: Match<Data>[] = [];
    const cuts = text.includes(CUT_MARK) || text.includes('...') ? cutsIn(text) : [];
    for (const starts of this.starts) {
      let next = 0;
      let resume = 0;
      starts.scan(text, (start, lengths) => {
        if (start < resume) return;
        while ((cuts[next]?.end ?? Infinity) <= start) next++;
        const cut = cuts[next];
        for (const length of lengths) {
          const data = this.strings.get(text.slice(start, start + length));
          if (data !== undefined) matches.push({ start, end: start + length, data });
          else if (cut && start + length > cut.start && this.opens(text, start))
            matches.push({ start, end: cut.end });
        }
        // A long string that repeats itself would match again at every step.
        const last = matches.at(-1);
        if (last?.start === start && last.end - start > MAX_OVERLAP_LENGTH)
          resume = last.end - MAX_OVERLAP_LENGTH;
      });
    }
    // Too little may be left in front of a cut for the scan to see.
    for (const cut of cuts) {
      for (let start = Math.max(0, cut.start - WIDEST_START); start + MIN_START_LENGTH <= cut.end; start++) {
        if (this.opens(text, start)) matches.push({ start, end: cut.end });
      }
    }
    return matches;
  }

  private opens(text: string, at: number): boolean {
    return this.openings.has(text.slice(at, at + MIN_START_LENGTH));
  }
}

/** For each cut: from the end of the sound text to the mark. */
function cutsIn(text: string): Range[] {
  return [...text.matchAll(CUT)].map(({ index }) => {
    const broken = BROKEN_ESCAPE.exec(text.slice(Math.max(0, index - 12), index))?.[0] ?? '';
    return { start: index - broken.length, end: index };
  });
}

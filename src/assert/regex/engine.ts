export interface RegexMatch {
  start: number;
  end: number;
  group(index: number): string | undefined;
}

/** A compiled regular expression. */
export interface Engine {
  /** A match can be read until the next is asked for. */
  find(text: string): Iterable<RegexMatch>;
  groupNumber(name: string): number | undefined;
}

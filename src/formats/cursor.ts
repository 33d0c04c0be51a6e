import { Problem, type ProblemDetails } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';

/** A reading position in a text. Every pattern given to it must be sticky (`/.../y`). */
export class Cursor {
  constructor(
    private readonly text: string,
    public at: number = 0,
    /** Where `text` starts in its source. Spans count from the source; `at` counts from `text`. */
    private readonly base: number = 0,
  ) {}

  get atEnd(): boolean {
    return this.at >= this.text.length;
  }

  peek(): string {
    return this.text.charAt(this.at);
  }

  next(): string {
    return this.text.charAt(this.at++);
  }

  sees(expected: string | RegExp): boolean {
    if (typeof expected === 'string') return this.text.startsWith(expected, this.at);
    expected.lastIndex = this.at;
    return expected.test(this.text);
  }

  accept(expected: string): boolean {
    if (!this.sees(expected)) return false;
    this.at += expected.length;
    return true;
  }

  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text) ?? undefined;
    if (found) this.at += found[0].length;
    return found;
  }

  /** The text that the pattern matches here, or "". */
  take(pattern: RegExp): string {
    return this.match(pattern)?.[0] ?? '';
  }

  expect(expected: string, hint?: string): void {
    if (!this.accept(expected)) this.fail(`expected ${expected} here`, this.at, { hint });
  }

  skipSpaces(): boolean {
    return this.take(/[ \t\u00a0]+/y) !== '';
  }

  spanFrom(start: number): Span {
    return { start: this.base + start, end: this.base + Math.max(this.at, start + 1) };
  }

  textFrom(start: number): string {
    return this.text.slice(start, this.at);
  }

  fail(message: string, start: number = this.at, details: ProblemDetails = {}): never {
    throw new Problem(message, { span: this.spanFrom(start), ...details });
  }
}

import { findingAt, type Finding, type FindingFilter, type Label } from '../finding.ts';
import type { NameClassifier } from '../names.ts';

const SCHEME = /^(?:basic|bearer|token) +(?=\S+$)/i;

/** One pass over a text, which collects findings. */
export class Scanner {
  readonly findings: Finding[] = [];
  /** The names of elements that are known not to close in the rest of the text. */
  readonly unclosed = new Set<string>();

  constructor(
    readonly text: string,
    readonly names: NameClassifier,
    private readonly isWanted?: FindingFilter,
  ) {}

  /** Matches a sticky pattern at this index. */
  match(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  /** The index after a sticky pattern's match, or undefined. */
  skip(pattern: RegExp, at: number): number | undefined {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? pattern.lastIndex : undefined;
  }

  /** What stands just before an index. */
  before(at: number, length: number): string {
    return this.text.slice(Math.max(0, at - length), at);
  }

  /** Adds a value, less the `Bearer` in front of it. */
  add(start: number, written: string, label: Label | undefined, decode?: (text: string) => string): void {
    if (!label || written === '' || this.isWanted?.(label.name, written) === false) return;
    const scheme = written.includes(' ') ? (SCHEME.exec(written)?.[0].length ?? 0) : 0;
    const rest = written.slice(scheme);
    this.findings.push(findingAt(start + scheme, rest, label, decode?.(rest)));
  }
}

/** A name that has a label, and where it stands. */
export interface NameAt {
  start: number;
  end: number;
  label: Label;
}

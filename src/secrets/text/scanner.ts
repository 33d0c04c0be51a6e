import { findingAt, type Finding, type FindingFilter, type Label } from '../finding.ts';
import type { NameClassifier } from '../names.ts';
import { classifyValue, looksSecret } from '../values.ts';

const SCHEME = /^(?:basic|bearer|token) +(?=\S+$)/i;

type Decode = (text: string) => string;

/** The findings in a value that has a label. A scheme such as `Bearer` in front of it stays readable. */
export function findInLabelled(start: number, written: string, label: Label, decode?: Decode): Finding[] {
  const at = (offset: number, text: string, own: Label): Finding =>
    findingAt(start + offset, text, own, decode?.(text));
  if (!/\s/.test(written)) return [at(0, written, label)];
  const scheme = SCHEME.exec(written)?.[0].length ?? 0;
  const rest = written.slice(scheme);
  if (label.confidence !== 'weak') return [at(scheme, rest, label)];
  if (scheme > 0 && classifyValue(rest) === 'distinctive')
    return [at(scheme, rest, { ...label, confidence: 'strong' })];
  // Under a weak name, a sentence stays readable except for its random words.
  return [...written.matchAll(/\S*[^\s.,;:]/g)]
    .filter(([word]) => looksSecret(word))
    .map(({ 0: word, index }) => at(index, word, label));
}

/** Collects the findings of one pass over a text. */
export class Scanner {
  readonly findings: Finding[] = [];
  /** The names of the XML elements that are known not to close in the rest of the text. */
  readonly unclosed = new Set<string>();

  constructor(
    readonly text: string,
    readonly names: NameClassifier,
    private readonly isWanted?: FindingFilter,
  ) {}

  /** Matches a sticky or global pattern from this index. */
  match(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at;
    return pattern.exec(this.text);
  }

  /** Returns the index after the pattern's match, if there is one. */
  skip(pattern: RegExp, at: number): number | undefined {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? pattern.lastIndex : undefined;
  }

  /** The text just before an index. */
  before(at: number, length: number): string {
    return this.text.slice(Math.max(0, at - length), at);
  }

  add(start: number, written: string, label: Label | undefined, decode?: Decode): void {
    if (!label || written === '' || this.isWanted?.(label.name, written) === false) return;
    for (const finding of findInLabelled(start, written, label, decode)) this.findings.push(finding);
  }
}

/** A name that has a label, and where it is in the text. */
export interface NameAt {
  start: number;
  end: number;
  label: Label;
  /** It is a key in quotes, and `end` is where its value starts. */
  isKey?: boolean;
}

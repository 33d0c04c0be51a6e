// Remembers the secrets that a run has seen. Start here to read this folder. A scan has three steps:
// 1. detect.ts finds possible secrets, by their names (names.ts) and their formats (text/).
// 2. policy.ts looks at each value (values.ts), and decides whether to hide it and whether GitHub should mask it.
// 3. matcher.ts keeps the secrets, so that report/redact.ts can find them in any text later.
import { lazy } from '../support/lazy.ts';
import { detached } from '../support/memory.ts';
import { CUT_MARK, nonEmptyLines } from '../support/text.ts';
import { findSecrets } from './detect.ts';
import type { Finding, FindingFilter } from './finding.ts';
import { SecretMatcher } from './matcher.ts';
import { NameClassifier, type SecretPolicy } from './names.ts';
import { decide, MIN_MASK_LENGTH, type MatchMode } from './policy.ts';
import { QuotedValues } from './quotes.ts';
import type { Range } from './search.ts';
import type { ScanTarget, TargetOf } from './target.ts';
import { isDefaultPassword } from './values.ts';

/** A piece of a text that must not be shown. */
export interface Hidden extends Range {
  /** The name of the shell variable that replaces it in a curl command. */
  name: string;
  /** Undefined if the text has only the start of the secret. */
  value?: string;
}

/** The most masks for undeclared secrets in one value, request or output. */
const MAX_MASKS_PER_TARGET = 20;
/** An output of several lines cannot be masked whole instead, so it may have more. */
const MAX_MASKS_PER_OUTPUT = 100;
/** If one target has more values under one name, the rest count as the rows of a list. */
const VALUES_BEFORE_A_LIST = 3;
const MAX_NAMED_VALUE_LENGTH = 8192;

export class SecretStore {
  private readonly names: NameClassifier;
  private readonly matcher = new SecretMatcher();
  private readonly masked = new Set<string>();
  /** The values of the variables that `unmask` names. They are shown. */
  private readonly unmaskedValues = new Set<string>();
  /** The secrets inside those values. They are hidden, but a mask would cost later jobs the output. */
  private readonly unmaskedParts = new Set<string>();
  /** `unmask` does not apply to these. */
  private readonly declared = new Set<string>();
  private readonly variableOf = new Map<string, string>();
  private readonly lastSentHeaders = new Map<string, string>();
  /** How many more unmasked values are kept, so that memory does not grow with the lists that a run reads. */
  private readonly budget = { encodings: 5000, listRows: 10_000 };

  constructor(
    policy: SecretPolicy,
    /** Called once for each value that GitHub should mask. */
    private readonly onMask: (value: string) => void = (): void => undefined,
  ) {
    this.names = new NameClassifier(policy);
  }

  /** Remembers the secrets in a target, so that they are hidden wherever they appear. */
  scan(target: ScanTarget): void {
    if (target.kind === 'output') return this.maskOutput(target);
    if (target.kind === 'variable' || target.kind === 'declared') {
      if (!this.isNewVariable(target)) return;
      if (target.kind === 'variable' && this.names.isUnmasked(target.name)) return this.unmask(target.value);
    }
    const quotes = lazy(() => new QuotedValues(quotesOf(target)));
    const findings = findSecrets(this.withoutRepeats(target), this.names, this.listFilter(quotes));
    if (findings.length > 0) this.keep(findings, target, quotes);
  }

  /** Whether a capture of this name may be secret, depending on its value. */
  isSecretVariable(name: string): boolean {
    return this.names.ofVariable(name) !== undefined;
  }

  /** What to hide in a text: the secrets that were seen before, and those that it shows by name or format. */
  hiddenIn(target: TargetOf<'text' | 'header' | 'output'>): Hidden[] {
    const text = target.kind === 'text' ? target.text : target.value;
    const hidden: Hidden[] = [];
    for (const finding of findSecrets(target, this.names)) {
      if (!decide(finding, false)) continue;
      const { start, end, value, name } = finding;
      // The mark of a cut stays visible.
      hidden.push({ start, end: text[end - 1] === CUT_MARK ? end - 1 : end, value, name });
    }
    for (const { start, end, data } of this.matcher.find(text))
      hidden.push({ start, end, value: data?.value, name: data?.name ?? 'SECRET' });
    return this.unmaskedValues.size === 0 ? hidden : hidden.filter(({ value = '' }) => !this.isShown(value));
  }

  /** The variable that holds a value is a better name for it than the field that it was sent in. */
  nameOf({ value, name }: Hidden): string {
    return this.variableOf.get(value ?? '') ?? name;
  }

  /** Notes a variable's name. Returns false if it was scanned before, since every file that uses it passes it. */
  private isNewVariable({ kind, name, value }: TargetOf<'variable' | 'declared'>): boolean {
    if (name === undefined || value === '' || value.length > MAX_NAMED_VALUE_LENGTH) return true;
    const known = this.variableOf.get(value);
    if (known === undefined) this.variableOf.set(detached(value), name);
    return known !== name || kind === 'declared';
  }

  /** Most requests send the same headers as the one before. */
  private withoutRepeats(target: ScanTarget): ScanTarget {
    if (target.kind !== 'request' || !target.headers) return target;
    const headers = target.headers.filter(({ name, value }) => this.lastSentHeaders.get(name) !== value);
    for (const { name, value } of headers) this.lastSentHeaders.set(name, value);
    return { ...target, headers };
  }

  private isShown(value: string): boolean {
    return this.unmaskedValues.has(value) && !this.declared.has(value);
  }

  private unmask(text: string): void {
    if (text !== '') this.unmaskedValues.add(text);
    for (const { value = '' } of this.hiddenIn({ kind: 'text', text })) this.unmaskedParts.add(value);
  }

  /** Of a list, this wants the first rows, those that the budget has room for, and those that are quoted. */
  private listFilter(quotes: () => QuotedValues): FindingFilter {
    const counts = new Map<string, number>();
    let room = this.budget.listRows;
    return (name, written) => {
      const count = counts.get(name) ?? 0;
      if (count >= VALUES_BEFORE_A_LIST) return room-- > 0 || quotes().mayContain(written);
      counts.set(name, count + 1);
      return true;
    };
  }

  private keep(findings: Finding[], target: ScanTarget, quotes: () => QuotedValues): void {
    // A value that appears only in a request's body does not concern the rest of the job.
    const mayMask = target.kind !== 'request' || target.body === undefined;
    const counts = new Map<string, number>();
    let masksLeft = MAX_MASKS_PER_TARGET;
    for (const whole of findings) {
      const count = (counts.get(whole.name) ?? 0) + 1;
      counts.set(whole.name, count);
      // The parts of one value share its name, so it takes more of them to make a list.
      const isListRow = count > (whole.isPart ? MAX_MASKS_PER_TARGET : VALUES_BEFORE_A_LIST);
      if (isListRow && this.budget.listRows <= 0 && !quotes().mayContain(whole.value)) continue;
      const isUsed = isUsedByRun(whole, target);
      const isDeclared = whole.confidence === 'declared' && isUsed && !isListRow;
      for (const finding of linesOf(whole)) {
        const decision = decide(finding, isUsed);
        if (isDeclared && this.names.policy.unmask.size > 0) this.declared.add(finding.value);
        if (!decision || decision.mode === 'in-place' || this.isShown(finding.value)) continue;
        if (decision.mode === 'whole-value' && !quotes().mayContain(finding.value)) continue;
        const masks = decision.masks && mayMask && (isDeclared || (!isListRow && masksLeft > 0));
        if (!this.matcher.knows(finding.value, decision.mode))
          this.remember(finding, masks ? decision.mode : this.withinBudget(decision.mode, isListRow));
        if (masks && this.mask(finding.value) && !isDeclared) masksLeft--;
      }
    }
  }

  /** Each encoded form costs memory, so a value that is not masked gets them only while the budget lasts. */
  private withinBudget(mode: MatchMode, isListRow: boolean): MatchMode {
    if (isListRow) this.budget.listRows--;
    if (mode !== 'encoded') return mode;
    return isListRow || this.budget.encodings-- <= 0 ? 'substring' : mode;
  }

  private remember({ value, name }: Finding, mode: MatchMode): void {
    const isCut = value.endsWith(CUT_MARK) && (mode === 'substring' || mode === 'encoded');
    this.matcher.add({ value: detached(isCut ? value.slice(0, -1) : value), name, mode });
  }

  /** Returns whether it asked for a new mask. */
  private mask(value: string): boolean {
    if (this.masked.has(value) || (this.unmaskedParts.has(value) && !this.declared.has(value))) return false;
    this.masked.add(detached(value));
    this.onMask(value);
    return true;
  }

  /** Masks the pieces of an output that a report would hide, or the whole output if there are too many. */
  private maskOutput(output: TargetOf<'output'>): void {
    if (this.names.isUnmasked(output.name) || this.masked.has(output.value)) return;
    const pieces = new Set<string>();
    for (const { start, end, value = '' } of this.hiddenIn(output)) {
      if (this.unmaskedParts.has(value)) continue;
      for (const line of nonEmptyLines(output.value.slice(start, end))) pieces.add(line);
    }
    const fresh = [...pieces].filter((piece) => piece.length >= MIN_MASK_LENGTH && !this.masked.has(piece));
    const whole = output.value.trim();
    const masks = fresh.length > MAX_MASKS_PER_TARGET && !/[\r\n]/.test(whole) ? [whole] : fresh;
    for (const piece of masks.slice(0, MAX_MASKS_PER_OUTPUT)) this.mask(piece);
  }
}

/** Masks work line by line. A line such as `}` is left out, since it is no secret by itself. */
function linesOf(finding: Finding): Finding[] {
  if (/^\S+$/.test(finding.value)) return [finding];
  const lines = nonEmptyLines(finding.value);
  return lines
    .filter((line) => lines.length === 1 || (line.length >= MIN_MASK_LENGTH && /\w/.test(line)))
    .map((value) => ({ ...finding, value }));
}

function quotesOf(target: ScanTarget): readonly string[] {
  // A server may echo a password that no file uses.
  if (target.kind === 'unused' || target.kind === 'private')
    return isDefaultPassword(target.value) || target.value.length < 8 ? [] : [target.value];
  return 'quotes' in target ? (target.quotes ?? []) : [];
}

function isUsedByRun({ name, confidence }: Finding, target: ScanTarget): boolean {
  // A variable that `mask` names counts as used.
  if (target.kind === 'unused' || target.kind === 'private')
    return confidence === 'declared' && name === target.name;
  return target.kind !== 'response' && target.kind !== 'text';
}

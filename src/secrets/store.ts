// Remembers the secrets that a run has met, and tells the runner of those that the policy says to mask.
import { lazy } from '../support/lazy.ts';
import { detached } from '../support/memory.ts';
import { CUT_MARK, nonEmptyLines } from '../support/text.ts';
import { findSecrets, linesOf } from './detect.ts';
import type { Finding, FindingFilter } from './finding.ts';
import { isDefaultPassword } from './values.ts';
import { SecretMatcher } from './matcher.ts';
import { NameClassifier, type SecretPolicy } from './names.ts';
import type { ScanTarget } from './target.ts';
import {
  BUDGET,
  MAX_MASKS_PER_TARGET,
  MAX_MASKS_PER_OUTPUT,
  MIN_MASK_LENGTH,
  decide,
  VALUES_BEFORE_A_LIST,
  type Origin,
  type MatchMode,
} from './policy.ts';
import { QuotedValues } from './quotes.ts';
import type { Range } from './search.ts';

/** A piece of a text that must not be shown. */
export interface Hidden extends Range {
  /** What a curl command calls it. */
  name: string;
  /** Undefined if only its start is there. */
  value?: string;
}

type Shown = Extract<ScanTarget, { kind: 'text' | 'header' | 'output' }>;

const MAX_NAMED_VALUE_LENGTH = 8192;

export class SecretStore {
  private readonly names: NameClassifier;
  private readonly matcher = new SecretMatcher();
  private readonly masked = new Set<string>();
  /** The values of the names in `unmask`. */
  private readonly exempt = new Set<string>();
  /** The secrets inside those values: hidden, but not masked. */
  private readonly released = new Set<string>();
  private readonly declared = new Set<string>();
  private readonly variableOf = new Map<string, string>();
  private readonly budget = { ...BUDGET };

  constructor(
    policy: SecretPolicy,
    /** Told of each value that the runner should mask. */
    private readonly onMask: (value: string) => void = (): void => undefined,
  ) {
    this.names = new NameClassifier(policy);
  }

  /** The one way in. */
  scan(target: ScanTarget): void {
    if (target.kind === 'output') return this.maskOutput(target);
    if (target.kind === 'variable' || target.kind === 'declared') {
      if (!this.isNewVariable(target)) return;
      if (target.kind === 'variable' && this.names.isUnmasked(target.name)) return this.release(target);
    }
    const quotes = lazy(() => new QuotedValues(quotesOf(target)));
    const findings = findSecrets(target, this.names, this.listFilter(quotes));
    if (findings.length > 0) this.keep(findings, target, quotes);
  }

  /** Whether a capture of this name is secret, should its value turn out to be more than a setting. */
  isSecretVariable(name: string): boolean {
    return this.names.ofVariable(name) !== undefined;
  }

  /** What to hide in a text: the secrets that were met, and those that the text itself gives away. */
  hiddenIn(target: Shown): Hidden[] {
    const text = target.kind === 'text' ? target.text : target.value;
    const hidden: Hidden[] = [];
    for (const finding of findSecrets(target, this.names)) {
      if (!decide(finding, 'passing')) continue;
      const { start, end, value, name } = finding;
      // The mark of a cut stays.
      hidden.push({ start, end: text[end - 1] === CUT_MARK ? end - 1 : end, value, name });
    }
    for (const { start, end, data } of this.matcher.find(text))
      hidden.push({ start, end, value: data?.value, name: data?.name ?? 'SECRET' });
    return this.exempt.size === 0 ? hidden : hidden.filter(({ value = '' }) => !this.isExempt(value));
  }

  /** The variable that holds a value is a better name for it than the field that it was sent in. */
  nameOf({ value, name }: Hidden): string {
    return this.variableOf.get(value ?? '') ?? name;
  }

  /** Notes a variable's name. False if it was met before, as it is each time that a file uses it. */
  private isNewVariable({
    kind,
    name,
    value,
  }: Extract<ScanTarget, { kind: 'variable' | 'declared' }>): boolean {
    if (name === undefined || value === '' || value.length > MAX_NAMED_VALUE_LENGTH) return true;
    const known = this.variableOf.get(value);
    if (known === undefined) this.variableOf.set(detached(value), name);
    return known !== name || kind === 'declared';
  }

  private isExempt(value: string): boolean {
    return this.exempt.has(value) && !this.declared.has(value);
  }

  private release(target: Extract<ScanTarget, { kind: 'variable' }>): void {
    if (target.value !== '') this.exempt.add(target.value);
    for (const { value } of this.hiddenIn({ kind: 'text', text: target.value }))
      this.released.add(value ?? '');
  }

  /** Of a list, wants the first rows, those that the budget has room for, and those that are shown bare. */
  private listFilter(quotes: () => QuotedValues): FindingFilter {
    const counts = new Map<string, number>();
    let room = this.budget.listed;
    return (name, written) => {
      const count = counts.get(name) ?? 0;
      if (count >= VALUES_BEFORE_A_LIST) return room-- > 0 || quotes().mayContain(written);
      counts.set(name, count + 1);
      return true;
    };
  }

  private keep(findings: Finding[], target: ScanTarget, quotes: () => QuotedValues): void {
    // What is only in a body that was sent is not the job's to keep secret.
    const tellsRunner = target.kind !== 'request' || target.body === undefined;
    const counts = new Map<string, number>();
    let masksLeft = MAX_MASKS_PER_TARGET;
    for (const whole of findings) {
      const count = (counts.get(whole.name) ?? 0) + 1;
      counts.set(whole.name, count);
      // The parts of one value share its name.
      const isListed = count > (whole.isPart ? MAX_MASKS_PER_TARGET : VALUES_BEFORE_A_LIST);
      if (isListed && this.budget.listed <= 0 && !quotes().mayContain(whole.value)) continue;
      const origin = originOf(whole, target);
      for (const finding of linesOf(whole)) {
        const decision = decide(finding, origin);
        const isDeclared = finding.confidence === 'declared' && origin === 'own' && !isListed;
        if (isDeclared && this.names.policy.unmask.size > 0) this.declared.add(finding.value);
        if (!decision || decision.mode === 'in-place' || this.isExempt(finding.value)) continue;
        if (decision.mode === 'whole-value' && !quotes().mayContain(finding.value)) continue;
        const masks = decision.masks && tellsRunner && (isDeclared || (!isListed && masksLeft > 0));
        this.remember(finding, masks ? decision.mode : this.withinBudget(finding, decision.mode, isListed));
        if (masks && this.mask(finding.value) && !isDeclared) masksLeft--;
      }
    }
  }

  /** Each encoded form costs memory, so a value that is not masked has them only while the budget lasts. */
  private withinBudget({ value }: Finding, mode: MatchMode, isListed: boolean): MatchMode {
    if (this.matcher.knows(value, mode)) return mode;
    if (isListed) this.budget.listed--;
    if (mode !== 'encoded') return mode;
    if (isListed || this.budget.encoded <= 0) return 'substring';
    this.budget.encoded--;
    return mode;
  }

  private remember({ value, name }: Finding, mode: MatchMode): void {
    if (this.matcher.knows(value, mode)) return;
    // Of a value that was cut, the start is known.
    const known =
      value.endsWith(CUT_MARK) && mode !== 'whole-value' && mode !== 'whole-word'
        ? value.slice(0, -1)
        : value;
    this.matcher.add({ value: detached(known), name, mode });
  }

  /** False if the runner knew of it. */
  private mask(value: string): boolean {
    if (this.masked.has(value) || (this.released.has(value) && !this.declared.has(value))) return false;
    this.masked.add(detached(value));
    this.onMask(value);
    return true;
  }

  /** Masks what a report would hide of an output. If that is too many pieces, masks it whole. */
  private maskOutput(target: Extract<ScanTarget, { kind: 'output' }>): void {
    if (this.names.isUnmasked(target.name) || this.masked.has(target.value)) return;
    const pieces = new Set<string>();
    for (const { start, end, value = '' } of this.hiddenIn(target)) {
      if (this.released.has(value)) continue;
      for (const line of nonEmptyLines(target.value.slice(start, end))) pieces.add(line);
    }
    const fresh = [...pieces].filter((piece) => piece.length >= MIN_MASK_LENGTH && !this.masked.has(piece));
    const isOneLine = !/[\r\n]/.test(target.value.trim());
    const masks = fresh.length > MAX_MASKS_PER_TARGET && isOneLine ? [target.value.trim()] : fresh;
    for (const piece of masks.slice(0, MAX_MASKS_PER_OUTPUT)) this.mask(piece);
  }
}

function quotesOf(target: ScanTarget): readonly string[] {
  // A server may echo a password that no file uses.
  if (target.kind === 'unused')
    return isDefaultPassword(target.value) || target.value.length < 8 ? [] : [target.value];
  return 'quotes' in target ? (target.quotes ?? []) : [];
}

function originOf({ name, confidence }: Finding, target: ScanTarget): Origin {
  if (target.kind === 'unused') return confidence === 'declared' && name === target.name ? 'own' : 'passing';
  return target.kind === 'response' || target.kind === 'text' ? 'passing' : 'own';
}

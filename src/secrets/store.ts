// Remembers the secrets that a run has met, and tells the runner of those that the policy says to mask.
import { lazy } from '../support/lazy.ts';
import { detached } from '../support/memory.ts';
import { CUT_MARK, nonEmptyLines } from '../support/text.ts';
import { findSecrets, linesOf } from './detect.ts';
import type { Finding, FindingFilter } from './finding.ts';
import { isStockPassword } from './looks.ts';
import { SecretMatcher } from './matcher.ts';
import { Names, type SecretPolicy } from './names.ts';
import type { Place } from './place.ts';
import {
  ALLOWANCE,
  MOST_MASKS_A_PLACE,
  MOST_MASKS_AN_OUTPUT,
  SHORTEST_MASK,
  treatmentOf,
  VALUES_BEFORE_A_LIST,
  type Origin,
  type Reach,
} from './policy.ts';
import { Quotes } from './quotes.ts';
import type { Range } from './search.ts';

/** A piece of a text that must not be shown. */
export interface Hidden extends Range {
  /** What a curl command calls it. */
  name: string;
  /** Undefined if only its start is there. */
  value?: string;
}

type Shown = Extract<Place, { kind: 'text' | 'header' | 'output' }>;

const LONGEST_NAMED_VALUE = 8192;

export class SecretStore {
  private readonly names: Names;
  private readonly matcher = new SecretMatcher();
  private readonly masked = new Set<string>();
  /** The values of the names in `unmask`. */
  private readonly exempt = new Set<string>();
  /** The secrets inside those values: hidden, but not masked. */
  private readonly released = new Set<string>();
  private readonly declared = new Set<string>();
  private readonly variableOf = new Map<string, string>();
  private readonly allowance = { ...ALLOWANCE };

  constructor(
    policy: SecretPolicy,
    /** Told of each value that the runner should mask. */
    private readonly announce: (value: string) => void = (): void => undefined,
  ) {
    this.names = new Names(policy);
  }

  /** The one way in. */
  scan(place: Place): void {
    if (place.kind === 'output') return this.maskOutput(place);
    if (place.kind === 'variable' || place.kind === 'declared') {
      if (!this.isNewVariable(place)) return;
      if (place.kind === 'variable' && this.names.isUnmasked(place.name)) return this.release(place);
    }
    const quotes = lazy(() => new Quotes(quotesOf(place)));
    const findings = findSecrets(place, this.names, this.listFilter(quotes));
    if (findings.length > 0) this.keep(findings, place, quotes);
  }

  /** Whether a capture of this name is secret, should its value turn out to be more than a setting. */
  isSecretVariable(name: string): boolean {
    return this.names.ofVariable(name) !== undefined;
  }

  /** What to hide in a text: the secrets that were met, and those that the text itself gives away. */
  hiddenIn(place: Shown): Hidden[] {
    const text = place.kind === 'text' ? place.text : place.value;
    const hidden: Hidden[] = [];
    for (const finding of findSecrets(place, this.names)) {
      if (!treatmentOf(finding, 'passing')) continue;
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
  private isNewVariable({ kind, name, value }: Extract<Place, { kind: 'variable' | 'declared' }>): boolean {
    if (name === undefined || value === '' || value.length > LONGEST_NAMED_VALUE) return true;
    const known = this.variableOf.get(value);
    if (known === undefined) this.variableOf.set(detached(value), name);
    return known !== name || kind === 'declared';
  }

  private isExempt(value: string): boolean {
    return this.exempt.has(value) && !this.declared.has(value);
  }

  private release(place: Extract<Place, { kind: 'variable' }>): void {
    if (place.value !== '') this.exempt.add(place.value);
    for (const { value } of this.hiddenIn({ kind: 'text', text: place.value }))
      this.released.add(value ?? '');
  }

  /** Of a list, wants the first rows, those that the allowance has room for, and those that are shown bare. */
  private listFilter(quotes: () => Quotes): FindingFilter {
    const counts = new Map<string, number>();
    let room = this.allowance.listed;
    return (name, written) => {
      const count = counts.get(name) ?? 0;
      if (count >= VALUES_BEFORE_A_LIST) return room-- > 0 || quotes().mayHold(written);
      counts.set(name, count + 1);
      return true;
    };
  }

  private keep(findings: Finding[], place: Place, quotes: () => Quotes): void {
    // What is only in a body that was sent is not the job's to keep secret.
    const tellsRunner = place.kind !== 'request' || place.body === undefined;
    const counts = new Map<string, number>();
    let masksLeft = MOST_MASKS_A_PLACE;
    for (const whole of findings) {
      const count = (counts.get(whole.name) ?? 0) + 1;
      counts.set(whole.name, count);
      // The parts of one value share its name.
      const isListed = count > (whole.isPart ? MOST_MASKS_A_PLACE : VALUES_BEFORE_A_LIST);
      if (isListed && this.allowance.listed <= 0 && !quotes().mayHold(whole.value)) continue;
      const origin = originOf(whole, place);
      for (const finding of linesOf(whole)) {
        const treatment = treatmentOf(finding, origin);
        const isDeclared = finding.evidence === 'declared' && origin === 'own' && !isListed;
        if (isDeclared && this.names.policy.unmask.size > 0) this.declared.add(finding.value);
        if (!treatment || treatment.reach === 'in place' || this.isExempt(finding.value)) continue;
        if (treatment.reach === 'alone' && !quotes().mayHold(finding.value)) continue;
        const masks = treatment.masks && tellsRunner && (isDeclared || (!isListed && masksLeft > 0));
        this.remember(finding, masks ? treatment.reach : this.afford(finding, treatment.reach, isListed));
        if (masks && this.mask(finding.value) && !isDeclared) masksLeft--;
      }
    }
  }

  /** Each encoded form costs memory, so a value that is not masked has them only while the allowance lasts. */
  private afford({ value }: Finding, reach: Reach, isListed: boolean): Reach {
    if (this.matcher.knows(value, reach)) return reach;
    if (isListed) this.allowance.listed--;
    if (reach !== 'encoded') return reach;
    if (isListed || this.allowance.encoded <= 0) return 'anywhere';
    this.allowance.encoded--;
    return reach;
  }

  private remember({ value, name }: Finding, reach: Reach): void {
    if (this.matcher.knows(value, reach)) return;
    // Of a value that was cut, the start is known.
    const known =
      value.endsWith(CUT_MARK) && reach !== 'alone' && reach !== 'as a word' ? value.slice(0, -1) : value;
    this.matcher.add({ value: detached(known), name, reach });
  }

  /** False if the runner knew of it. */
  private mask(value: string): boolean {
    if (this.masked.has(value) || (this.released.has(value) && !this.declared.has(value))) return false;
    this.masked.add(detached(value));
    this.announce(value);
    return true;
  }

  /** Masks what a report would hide of an output. If that is too many pieces, masks it whole. */
  private maskOutput(place: Extract<Place, { kind: 'output' }>): void {
    if (this.names.isUnmasked(place.name) || this.masked.has(place.value)) return;
    const pieces = new Set<string>();
    for (const { start, end, value = '' } of this.hiddenIn(place)) {
      if (this.released.has(value)) continue;
      for (const line of nonEmptyLines(place.value.slice(start, end))) pieces.add(line);
    }
    const fresh = [...pieces].filter((piece) => piece.length >= SHORTEST_MASK && !this.masked.has(piece));
    const isOneLine = !/[\r\n]/.test(place.value.trim());
    const masks = fresh.length > MOST_MASKS_A_PLACE && isOneLine ? [place.value.trim()] : fresh;
    for (const piece of masks.slice(0, MOST_MASKS_AN_OUTPUT)) this.mask(piece);
  }
}

function quotesOf(place: Place): readonly string[] {
  // A server may echo a password that no file uses.
  if (place.kind === 'unused')
    return isStockPassword(place.value) || place.value.length < 8 ? [] : [place.value];
  return 'quotes' in place ? (place.quotes ?? []) : [];
}

function originOf({ name, evidence }: Finding, place: Place): Origin {
  if (place.kind === 'unused') return evidence === 'declared' && name === place.name ? 'own' : 'passing';
  return place.kind === 'response' || place.kind === 'text' ? 'passing' : 'own';
}

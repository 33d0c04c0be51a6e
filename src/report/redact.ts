// The one place where secrets are removed. Every report takes a `Redacted` run, which only this file makes.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { RunResult } from '../model/result.ts';
import { findJwts, findNamedSecrets } from '../secrets/fields.ts';
import type { Vault } from '../secrets/vault.ts';
import { SecretMatcher, type Range } from '../secrets/matcher.ts';
import { curlCommand, type WordPart } from './shell.ts';

declare const brand: unique symbol;
export type Redacted<Data> = Data & { readonly [brand]: true };
export type RedactedRun = Redacted<RunResult>;

const HIDDEN = '***';

/** Fields that hold our own words or a path in the repository. Every other string is redacted. */
const OURS = new Set(['verdict', 'severity', 'stage', 'file', 'plan', 'method']);

interface Hidden extends Range {
  name?: string;
}

function merged(ranges: Hidden[]): Hidden[] {
  const result: Hidden[] = [];
  for (const range of ranges.sort((left, right) => left.start - right.start || right.end - left.end)) {
    const last = result.at(-1);
    if (last && range.start < last.end) last.end = Math.max(last.end, range.end);
    else if (range.end > range.start) result.push(range);
  }
  return result;
}

export class Redactor {
  private readonly matcher = new SecretMatcher();
  private known: number = 0;

  constructor(private readonly vault: Vault) {}

  text(text: string): string {
    return this.hide(text, this.find(text));
  }

  /** A deep copy without secrets. */
  data<Data>(data: Data): Redacted<Data> {
    return this.copy(data) as Redacted<Data>;
  }

  /** A curl command with `$NAME` in place of each secret. */
  curl(curlArguments: string[]): string {
    return curlCommand(curlArguments, (argument, flag) => {
      const [prefix, name] = (flag === '--header' && /^([^:]+): /.exec(argument)) || [];
      const credential =
        prefix && name ? this.findInHeader(name, argument.slice(prefix.length), prefix.length) : [];
      return this.split(argument, [...this.find(argument), ...credential]);
    });
  }

  private find(text: string): Hidden[] {
    const { vault, matcher } = this;
    for (; this.known < vault.values.length; this.known++) matcher.add(vault.values[this.known] ?? '');
    const ranges: Hidden[] = matcher.find(text);
    if (!vault.detects) return ranges;
    for (const found of [...findJwts(text), ...findNamedSecrets(text, vault)]) {
      if (!vault.isExempt(found.value)) ranges.push(found);
    }
    return ranges;
  }

  /** The credentials in a header's value, leaving what helps a reader: the scheme, and the cookies' names. */
  private findInHeader(name: string, value: string, offset: number): Hidden[] {
    if (!this.vault.isSecretField(name) || this.vault.isExempt(value)) return [];
    const isCookie = /^(?:set-)?cookie$/i.test(name);
    const pattern = /^set-/i.test(name)
      ? /^[^=;]*=([^;]+)/dg
      : isCookie
        ? /=([^;]+)/dg
        : /^(?:[A-Za-z]{4,10} (?=\S))?(.+)/dgs;
    return [...value.matchAll(pattern)].map(({ indices }) => {
      const [start, end] = indices?.[1] ?? [0, 0];
      return { start: offset + start, end: offset + end, name };
    });
  }

  private hide(text: string, ranges: Hidden[]): string {
    if (ranges.length === 0) return text;
    return this.split(text, ranges)
      .map((part) => (typeof part === 'string' ? part : HIDDEN))
      .join('');
  }

  private split(text: string, ranges: Hidden[]): WordPart[] {
    const parts: WordPart[] = [];
    let copied = 0;
    for (const { start, end, secret, name } of merged(ranges)) {
      const known = secret === undefined ? undefined : this.vault.nameOf(secret);
      const variable = (known ?? name ?? 'SECRET').replace(/\W/g, '_').replace(/^\d/, '_$&');
      parts.push(text.slice(copied, start), { variable });
      copied = end;
    }
    return [...parts, text.slice(copied)];
  }

  private copy(data: unknown): unknown {
    if (typeof data === 'string') return this.text(data);
    if (typeof data !== 'object' || data === null) return data;
    if (Array.isArray(data)) return data.map((item) => this.copy(item));
    const original = data as Record<string, unknown>;
    const copy: Record<string, unknown> = {};
    for (const key in original) {
      const value = original[key];
      if (key === 'curlArguments') copy.curl = this.curl(value as string[]);
      // A command from an earlier report is already redacted, and its `$NAME` must stay.
      else if (value !== undefined) copy[key] = OURS.has(key) || key === 'curl' ? value : this.copy(value);
    }
    const { name, value, source } = original;
    if (typeof name === 'string' && typeof value === 'string') {
      copy.value = this.hide(value, [...this.find(value), ...this.findInHeader(name, value, 0)]);
    }
    if (typeof source === 'string' && copy.source !== source)
      this.moveCarets(copy as unknown as Diagnostic, source);
    return copy;
  }

  /** Keeps the carets under the same text, now that the line has another length. */
  private moveCarets(diagnostic: Diagnostic, source: string): void {
    const ranges = merged(this.find(source));
    const moved = (index: number): number =>
      ranges.reduce(
        (at, { start, end }) => (start < index ? at + HIDDEN.length - (Math.min(end, index) - start) : at),
        index,
      );
    const start = (diagnostic.column ?? 1) - 1;
    diagnostic.length = Math.max(1, moved(start + (diagnostic.length ?? 1)) - moved(start));
    diagnostic.column = moved(start) + 1;
  }
}

// Replaces secrets with `***`. Every report takes a `Redacted` run, which only this file can make.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { RunResult } from '../model/result.ts';
import type { Hidden, SecretStore } from '../secrets/store.ts';
import { cached } from '../support/lazy.ts';
import { splitOnce } from '../support/text.ts';
import { curlCommandWith, resplitCommand, variablesIn, type WordPart } from './shell.ts';

declare const brand: unique symbol;
export type Redacted<Data> = Data & { readonly [brand]: true };
export type RedactedRun = Redacted<RunResult>;

type Fields = Record<string, unknown>;

const HIDDEN = '***';
const HASH = /^[\da-f]{8,64}$/;
const MAX_CACHED_TEXTS = 10_000;
const MAX_CACHED_LENGTH = 1000;

/** A report needs these values to be read back and merged, so they stay even if a secret is `failed` or `test`. */
const STRUCTURAL_VALUES = new Map([
  ['verdict', /^(?:passed|failed|skipped)$/],
  ['severity', /^(?:error|warning)$/],
  ['stage', /^(?:usage|plan|runtime|check)$/],
  ['role', /^(?:test|dependency|cleanup|needed-by-cleanup)$/],
  ['plan', HASH],
  ['id', HASH],
]);

function isStructuralValue(key: string, value: unknown): boolean {
  return typeof value === 'string' && STRUCTURAL_VALUES.get(key)?.test(value) === true;
}

function isStructural(key: string, value: string, fields: Fields): boolean {
  if (isStructuralValue(key, value)) return true;
  // The path of a result or a diagnostic is one in the repository. An id may be that path and a number or a hash.
  const { file, verdict, severity } = fields;
  const isResult = isStructuralValue('verdict', verdict) || isStructuralValue('severity', severity);
  if (typeof file !== 'string' || !isResult) return false;
  if (key === 'file') return true;
  return key === 'id' && value.startsWith(file) && /^\W*[\da-f]*\W?$/.test(value.slice(file.length));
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

function split<Part>(text: string, ranges: Hidden[], replace: (range: Hidden) => Part): (string | Part)[] {
  const parts: (string | Part)[] = [];
  let copied = 0;
  for (const range of merged(ranges)) {
    parts.push(text.slice(copied, range.start), replace(range));
    copied = range.end;
  }
  parts.push(text.slice(copied));
  return parts;
}

function hide(text: string, ranges: Hidden[]): string {
  return ranges.length === 0 ? text : split(text, ranges, () => HIDDEN).join('');
}

/** Keeps the carets under the same text, though the line has another length. */
function moveCarets(diagnostic: Pick<Diagnostic, 'column' | 'length'>, ranges: Hidden[]): void {
  const moved = (index: number): number =>
    ranges.reduce(
      (at, { start, end }) => (start < index ? at + HIDDEN.length - (Math.min(end, index) - start) : at),
      index,
    );
  const start = (diagnostic.column ?? 1) - 1;
  diagnostic.length = Math.max(1, moved(start + (diagnostic.length ?? 1)) - moved(start));
  diagnostic.column = moved(start) + 1;
}

export class Redactor {
  /** Most texts of a large run are repeats. The cache lasts for one call of `data`, since secrets are added later. */
  private readonly cache = new Map<string, string>();

  constructor(private readonly secrets: SecretStore) {}

  /** A value that the text has under a secret name is hidden in the rest of it too. */
  text(text: string): string {
    this.secrets.scan({ kind: 'text', text });
    return hide(text, this.find(text));
  }

  /** Whether a report would hide any of this text. */
  containsSecret(text: string): boolean {
    return this.find(text).length > 0;
  }

  /** Returns the data without its secrets. The parts that have none are shared with the original, not copied. */
  data<Data>(data: Data): Redacted<Data> {
    const redacted = this.redact(data);
    this.cache.clear();
    return redacted as Redacted<Data>;
  }

  /** A curl command with `$NAME` in place of each secret. */
  curl(curlArguments: string[]): string {
    const variable = this.variableNamer([]);
    return curlCommandWith(curlArguments, (argument, flag) =>
      split(argument, this.findInArgument(argument, flag), variable),
    );
  }

  private find(text: string): Hidden[] {
    return this.secrets.hiddenIn({ kind: 'text', text });
  }

  private findInArgument(argument: string, flag: string | undefined): Hidden[] {
    const inValue = (name: string, value: string): Hidden[] => {
      const offset = argument.length - value.length;
      const found = this.secrets.hiddenIn({ kind: 'header', name, value });
      return found.map((range) => ({ ...range, start: range.start + offset, end: range.end + offset }));
    };
    if (flag === '--cookie') return inValue('Cookie', argument).concat(this.find(argument));
    const isField = flag === '--header' || flag === '--form-string';
    const [name, value] = splitOnce(argument, flag === '--header' ? ': ' : '=');
    return isField && value !== undefined
      ? inValue(name, value).concat(this.find(argument))
      : this.find(argument);
  }

  /** Gives each secret of one command a variable of its own. */
  private variableNamer(alreadyTaken: string[]): (range: Hidden) => WordPart {
    const taken = new Set(alreadyTaken);
    const variables = new Map<string | undefined, string>();
    const create = (range: Hidden): string => {
      const base = this.secrets
        .nameOf(range)
        .replace(/\W/g, '_')
        .replace(/^\d|^$/, '_$&');
      let variable = base;
      for (let number = taken.size + 1; taken.has(variable); number++) variable = `${base}_${number}`;
      taken.add(variable);
      return variable;
    };
    return (range) => ({ variable: cached(variables, range.value, () => create(range)) });
  }

  private redact(data: unknown): unknown {
    if (typeof data === 'string') return this.redactText(data);
    if (typeof data !== 'object' || data === null) return data;
    if (!Array.isArray(data)) return this.redactFields(data as Fields);
    const items = data.map((item) => this.redact(item));
    return items.every((item, index) => item === data[index]) ? data : items;
  }

  private redactText(text: string): string {
    if (text.length > MAX_CACHED_LENGTH) return hide(text, this.find(text));
    if (this.cache.size >= MAX_CACHED_TEXTS) this.cache.clear();
    return cached(this.cache, text, () => hide(text, this.find(text)));
  }

  private redactFields(fields: Fields): Fields {
    const { source, expected } = fields;
    // A check's source line shows that its operand is a secret. `expected` and the message repeat it without the name.
    if (typeof source === 'string' && typeof expected === 'string')
      this.secrets.scan({ kind: 'text', text: source, quotes: [expected] });
    let copy = fields;
    for (const key in fields) {
      const value = fields[key];
      if (value === undefined) continue;
      const shownKey = this.redactKey(key);
      const shown = this.redactField(key, value, fields);
      if (shownKey === key && shown === value) continue;
      if (copy === fields) copy = { ...fields };
      if (shownKey !== key) Reflect.deleteProperty(copy, key);
      copy[shownKey] = shown;
    }
    if (typeof source === 'string' && copy.source !== source) moveCarets(copy, merged(this.find(source)));
    return copy;
  }

  private redactKey(key: string): string {
    if (key === 'curlArguments') return 'curl';
    // Our own keys are made of letters alone. Any other key is data.
    return /^[a-z][a-zA-Z]*$/.test(key) ? key : this.redactText(key);
  }

  private redactField(key: string, value: unknown, fields: Fields): unknown {
    if (key === 'curlArguments') return value && this.curl(value as string[]);
    if (typeof value !== 'string') return this.redact(value);
    if (isStructural(key, value, fields)) return value;
    if (key === 'value' && typeof fields.name === 'string')
      return hide(value, this.secrets.hiddenIn({ kind: 'header', name: fields.name, value }));
    if (key !== 'curl') return this.redactText(value);
    // A command from an earlier report keeps its variables.
    const variable = this.variableNamer(variablesIn(value));
    return resplitCommand(value, (text) => split(text, this.find(text), variable));
  }
}

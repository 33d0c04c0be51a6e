import { Problem } from './diagnostic.ts';
import { MAX_JSON_DEPTH } from './limits.ts';
import { numberFrom, type Value } from './value.ts';
import { isNestedDeeperThan } from '../support/json-text.ts';
import { grouped } from '../support/text.ts';

/** A number that a double may change. Also matches inside strings, which only costs a second parse. */
const INEXACT_NUMBER = /(?:^|[\s:,[])(?:-?\d+[.eE]|-?\d{16}|-0)/;

export type Location = readonly (string | number)[];

export interface Match {
  value: Value;
  location: Location;
}

/** The keys that a JSON Pointer names. */
export function pointerSteps(pointer: string): string[] {
  return pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
}

export function checkDepth(text: string): void {
  if (isNestedDeeperThan(text, MAX_JSON_DEPTH)) {
    throw new Problem(`the JSON is nested past the limit of ${grouped(MAX_JSON_DEPTH)} levels`);
  }
}

function holdsNumber(value: Value): boolean {
  if (typeof value !== 'object' || value === null) return typeof value === 'number';
  return Object.values(value as Record<string, Value>).some(holdsNumber);
}

/** Parses with each number made by `toNumber` from its digits. */
export async function parseWithNumbers(text: string, toNumber: (digits: string) => Value): Promise<Value> {
  const { parse } = await import('lossless-json');
  return parse(text, null, { parseNumber: toNumber, onDuplicateKey: ({ newValue }) => newValue }) as Value;
}

/** Parsed natively for speed. The slower parse that keeps digits happens only if a result needs it. */
export class JsonDocument {
  private exactRoot: Promise<Value> | undefined;
  private hasInexactNumbers: boolean | undefined;

  private constructor(
    readonly text: string,
    readonly root: Value,
  ) {}

  /** Undefined if the text is not JSON. */
  static parse(text: string): JsonDocument | undefined {
    checkDepth(text);
    try {
      return new JsonDocument(text, JSON.parse(text) as Value);
    } catch {
      return undefined;
    }
  }

  /** The value found at this location of `root`, with its numbers' own digits. */
  async exact(found: Value, location: Location): Promise<Value> {
    if (!holdsNumber(found)) return found;
    this.hasInexactNumbers ??= INEXACT_NUMBER.test(this.text);
    if (!this.hasInexactNumbers) return found;
    this.exactRoot ??= parseWithNumbers(this.text, numberFrom);
    let value: Value | undefined = await this.exactRoot;
    for (const step of location) value = (value as Record<string, Value> | undefined)?.[step];
    return value ?? found;
  }
}

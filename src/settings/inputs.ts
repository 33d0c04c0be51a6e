import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { nonEmptyLines, parseBoolean, suggestOneOf, unquote, withForwardSlashes } from '../support/text.ts';
import { parseDuration, parseSize, type TimeUnit } from '../support/units.ts';
import type { InputDeclaration } from './declared.ts';

type Parse<Result> = (text: string) => Result | undefined;

export function wholeNumber(least: number): [expected: string, parse: Parse<number>] {
  const parse: Parse<number> = (text) =>
    /^-?\d{1,15}$/.test(text) && Number(text) >= least ? Number(text) : undefined;
  return [`a whole number, ${least} or more`, parse];
}

/** Reads the action's inputs or the command's flags. A bad value is recorded as an error and takes its default. */
export class Inputs {
  private readonly recorded: Diagnostic[] = [];

  constructor(
    private readonly read: (name: string) => string | undefined,
    /** How a message names an input: `timeout` or `--timeout`. */
    readonly label: (name: string) => string,
    private readonly declared: Record<string, Pick<InputDeclaration, 'default'>>,
  ) {}

  /** What is wrong with the inputs that have been read. */
  get diagnostics(): Diagnostic[] {
    return [...this.recorded];
  }

  addDiagnostic(diagnostic: Diagnostic): void {
    this.recorded.push(diagnostic);
  }

  addError(problem: unknown): void {
    this.addDiagnostic(diagnose(problem, 'usage'));
  }

  warn(problem: Problem): void {
    this.addDiagnostic(warning(problem, 'usage'));
  }

  /** The raw value, trimmed. It is undefined if the input is empty. */
  raw(name: string): string | undefined {
    return this.read(name)?.trim() || undefined;
  }

  /** One item per line. A line may start with a dash, as in a YAML list. */
  list(name: string): string[] {
    return nonEmptyLines(this.raw(name) ?? '')
      .filter((line) => !line.startsWith('#'))
      .map((line) => unquote(line.replace(/^- +/, '')));
  }

  /** The words between commas or white space, in lower case. */
  words(name: string): string[] {
    return (
      this.raw(name)
        ?.toLowerCase()
        .match(/[^\s,"']+/g) ?? []
    );
  }

  text(name: string): string | undefined {
    const text = this.raw(name);
    return (text && unquote(text)) || undefined;
  }

  path(name: string): string | undefined {
    const text = this.text(name);
    return text && withForwardSlashes(text);
  }

  /** Parses an input that has no default. */
  optional<Result>(name: string, expected: string, parse: Parse<Result>, hint?: string): Result | undefined {
    const text = this.text(name);
    const result = text === undefined ? undefined : parse(text);
    if (text !== undefined && result === undefined) {
      this.addError(new Problem(`${this.label(name)} takes ${expected}`, { actual: text, hint }));
    }
    return result;
  }

  /** Parses an input, or its default if the input is empty or invalid. */
  setting<Result>(name: string, expected: string, parse: Parse<Result>, hint?: string): Result {
    const result = this.optional(name, expected, parse, hint) ?? parse(this.declared[name]?.default ?? '');
    if (result === undefined) throw new Error(`${name} is declared without a default`);
    return result;
  }

  boolean(name: string): boolean {
    return this.setting(name, 'true or false', parseBoolean);
  }

  integer(name: string, least: number): number {
    return this.setting(name, ...wholeNumber(least));
  }

  duration(name: string, bareUnit?: TimeUnit): number {
    const text = this.text(name) ?? '';
    const hint = /^[\d.]+$/.test(text) ? `Give it a unit: ${text}s or ${text}ms.` : undefined;
    return this.setting(
      name,
      'a duration such as 500ms, 10s or 2m',
      (each) => parseDuration(each, bareUnit),
      hint,
    );
  }

  size(name: string): number {
    return this.setting(name, 'a size such as 500KiB or 64MiB', (text) => parseSize(text) || undefined);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice {
    // YAML 1.1 tools turn a bare `off` into `false`.
    const find: Parse<Choice> = (text) =>
      choices.find((choice) => choice === text.toLowerCase().replace(/^false$/, 'off'));
    const expected = choices.join(', ').replace(/, (\w+)$/, ' or $1');
    return this.setting(name, expected, find, suggestOneOf(this.text(name) ?? '', choices));
  }
}

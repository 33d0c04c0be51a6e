import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { parseBoolean, suggestOneOf, unquote, withForwardSlashes } from '../support/text.ts';
import { parseDuration, parseSize, type TimeUnit } from '../support/units.ts';

/** Named texts, whether an action's inputs or a command's flags. A bad one is noted and takes its default. */
export class Inputs {
  readonly diagnostics: Diagnostic[] = [];

  constructor(
    private readonly read: (name: string) => string | undefined,
    /** How a message names an input: `timeout` or `--timeout`. */
    readonly label: (name: string) => string,
  ) {}

  /** Untouched but for the white space around it. Undefined if empty. */
  lines(name: string): string | undefined {
    return this.read(name)?.trim() || undefined;
  }

  text(name: string): string | undefined {
    const text = this.lines(name);
    return (text && unquote(text)) || undefined;
  }

  path(name: string): string | undefined {
    const text = this.text(name);
    return text && withForwardSlashes(text);
  }

  refuse(problem: unknown): void {
    this.diagnostics.push(diagnose(problem, 'usage'));
  }

  warn(problem: Problem): void {
    this.diagnostics.push(warning(problem, 'usage'));
  }

  parsed<Result>(
    name: string,
    expected: string,
    parse: (text: string) => Result | undefined,
    hint?: string,
  ): Result | undefined {
    const text = this.text(name);
    const result = text === undefined ? undefined : parse(text);
    if (text !== undefined && result === undefined) {
      this.refuse(new Problem(`${this.label(name)} takes ${expected}`, { actual: text, hint }));
    }
    return result;
  }

  boolean(name: string): boolean | undefined {
    return this.parsed(name, 'true or false', parseBoolean);
  }

  integer(name: string, least: number): number | undefined {
    return this.parsed(name, `a whole number, ${least} or more`, (text) =>
      /^-?\d{1,15}$/.test(text) && Number(text) >= least ? Number(text) : undefined,
    );
  }

  duration(name: string, bareUnit?: TimeUnit): number | undefined {
    return this.parsed(name, 'a duration such as 500ms, 10s or 2m', (text) => parseDuration(text, bareUnit));
  }

  size(name: string): number | undefined {
    return this.parsed(name, 'a size such as 500KiB or 64MiB', (text) => parseSize(text) || undefined);
  }

  choice<Choice extends string>(name: string, choices: readonly Choice[]): Choice | undefined {
    const written = this.text(name)?.toLowerCase() ?? '';
    // YAML 1.1 tools turn a bare `off` into `false`.
    const wanted = written === 'false' ? 'off' : written;
    const find = (): Choice | undefined => choices.find((choice) => choice === wanted);
    return this.parsed(
      name,
      choices.join(', ').replace(/, (\w+)$/, ' or $1'),
      find,
      suggestOneOf(written, choices),
    );
  }
}

import { createColors } from 'picocolors';
import { isError, type Diagnostic, type Stage } from '../model/diagnostic.ts';
import { renderDiagnostic, type Palette } from '../report/diagnostics.ts';
import type { Redacted } from '../report/redact.ts';
import { cancellationSignal } from '../runner/scheduling/signals.ts';
import type { JsonPainter, JsonToken } from '../support/json-text.ts';

const EXIT_CODES: Record<Stage, number> = { usage: 1, plan: 2, runtime: 3, check: 4 };
const INTERRUPTED = 130;

/** The code of the earliest stage that has an error. */
export function exitCodeOf(diagnostics: Diagnostic[]): number {
  const lowest = diagnostics
    .filter(isError)
    .reduce((code, { stage }) => Math.min(code, EXIT_CODES[stage]), Infinity);
  return Number.isFinite(lowest) ? lowest : 0;
}

/** The first Ctrl-C lets clean-up run; the second does not wait for it. */
export function interruptSignal(): AbortSignal {
  return cancellationSignal(() => process.exit(INTERRUPTED));
}

export function usesColour(stream: NodeJS.WriteStream, wanted: boolean | undefined): boolean {
  return wanted ?? (stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb');
}

export function paletteFor(stream: NodeJS.WriteStream, wanted: boolean | undefined): Palette {
  return createColors(usesColour(stream, wanted));
}

export const styled = (style: string, text: string): string => `\x1b[${style}m${text}\x1b[0m`;

/** The colours of jq, which Hurl uses too. */
const JSON_STYLES: Record<JsonToken, string> = {
  sign: '1;39',
  key: '1;34',
  string: '0;32',
  number: '0;36',
  boolean: '0;33',
  null: '0;35',
};

export function jsonPainter(hasColour: boolean): JsonPainter | undefined {
  return hasColour ? (text, token): string => styled(JSON_STYLES[token], text) : undefined;
}

export function printDiagnostics(diagnostics: Redacted<Diagnostic[]>, palette: Palette): void {
  if (diagnostics.length > 0)
    process.stderr.write(diagnostics.map((each) => `${renderDiagnostic(each, palette)}\n\n`).join(''));
}

/** A count that rewrites itself on the terminal's last line. */
export class ProgressLine {
  private done: number = 0;

  private total: number = 0;

  constructor(private readonly isShown: boolean) {}

  start(total: number): void {
    this.total = total;
    this.draw();
  }

  /** Lets `print` write whole lines above the count. */
  above(print: () => void, finishedTests: number = 0): void {
    this.clear();
    print();
    this.done += finishedTests;
    this.draw();
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\x1b[K');
  }

  private draw(): void {
    if (this.isShown && this.done < this.total)
      process.stderr.write(`Running: ${this.done} of ${this.total} done`);
  }
}

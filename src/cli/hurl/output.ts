// Writes the responses of `barb hurl`. They are not redacted, so that the user can pipe them.
import { appendFileSync, writeFileSync } from 'node:fs';
import { Problem } from '../../model/diagnostic.ts';
import type { Call } from '../../model/exchange.ts';
import type { Attempt } from '../../runner/context.ts';
import { outputBytes } from '../../runner/response/output-file.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { indentJson, isJson } from '../../support/json-text.ts';
import type { FlagValues } from '../flags.ts';
import { jsonPainter, styled, usesColour } from '../terminal.ts';

export function choiceOf(flags: FlagValues, name: string): boolean | undefined {
  return flags.get(name) === undefined ? undefined : flags.isOn(name);
}

function head({ response: { version, status, headers } }: Call, hasColour: boolean): string {
  const style = (code: string, text: string): string => (hasColour ? styled(code, text) : text);
  const lines = headers.map(({ name, value }) => `${style('1;36', name)}: ${value}\n`);
  return `${style('1;32', `HTTP/${version} ${status}\n`)}${lines.join('')}\n`;
}

export class Output {
  private readonly path: string | undefined;
  private readonly isTerminal: boolean;
  private hasWritten: boolean = false;

  constructor(private readonly flags: FlagValues) {
    const path = flags.get('output');
    this.path = path === '-' ? undefined : path;
    this.isTerminal = this.path === undefined && process.stdout.isTTY;
  }

  write(data: string | Buffer): void {
    if (this.path === undefined) return void process.stdout.write(data);
    try {
      (this.hasWritten ? appendFileSync : writeFileSync)(this.path, data);
      this.hasWritten = true;
    } catch (error) {
      throw new Problem(`cannot write ${this.path}: ${fileErrorReason(error)}`);
    }
  }

  /** `endsLine` is for a body that an error message follows. */
  writeResponse(attempt: Attempt, endsLine: boolean = false): void {
    const { flags } = this;
    const bytes = outputBytes(attempt);
    if (!bytes || !attempt.exchange) return;
    if (this.isTerminal && flags.get('output') !== '-' && bytes.subarray(0, 2000).includes(0)) {
      throw new Problem('the body is binary, and would garble the terminal', {
        hint: 'Use --output FILE, or --output - to print it anyway.',
      });
    }
    const hasColour = choiceOf(flags, 'color') ?? (this.isTerminal && usesColour(process.stdout, undefined));
    const isPretty =
      (choiceOf(flags, 'pretty') ?? this.isTerminal) && /json/i.test(attempt.body?.contentType ?? '');
    const text = isPretty ? bytes.toString().replace(/^\ufeff/, '') : '';
    const body = isJson(text) ? Buffer.from(`${indentJson(text, jsonPainter(hasColour))}\n`) : bytes;
    this.write(
      flags.isOn('include')
        ? Buffer.concat([Buffer.from(head(attempt.exchange.last, hasColour)), body])
        : body,
    );
    if (endsLine && body.at(-1) !== 0x0a) this.write('\n');
  }
}

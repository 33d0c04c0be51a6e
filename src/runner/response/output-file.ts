// The `output` option.
import { writeFileSync } from 'node:fs';
import { diagnose, Problem } from '../../model/diagnostic.ts';
import { fileErrorReason } from '../../support/errors.ts';
import type { Attempt, TestContext } from '../context.ts';
import { locate } from '../prepare/file-access.ts';

/** As in curl, the body stays compressed unless compression was asked for. */
export function outputBytes({ options, body, exchange }: Attempt): Buffer | undefined {
  return options.compressed ? body?.bytes() : exchange?.last.response.rawBody;
}

function write(written: string, bytes: Buffer, context: TestContext): void {
  const path = locate(written, context);
  try {
    writeFileSync(path, bytes);
  } catch (error) {
    throw new Problem(`cannot write ${written}: ${fileErrorReason(error)}`);
  }
}

/** A file that cannot be written fails the attempt. */
export function saveOutput(attempt: Attempt, context: TestContext): void {
  const { entry, options, errors } = attempt;
  if (!options.output || options.output === '-' || (errors.length > 0 && !options['fail-with-body'])) return;
  try {
    const bytes = outputBytes(attempt);
    if (bytes) write(options.output, bytes, context);
  } catch (error) {
    const span = entry.options.findLast(({ name }) => name === 'output')?.value.span ?? entry.span;
    errors.push(diagnose(error, 'runtime', context.node.parsed.source, span));
  }
}

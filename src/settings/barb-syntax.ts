// Inputs that take placeholders are read as the same text would be in a .barb file.
import { BARB } from '../formats/barb/format.ts';
import { readHeader, readUrl } from '../formats/barb/preamble.ts';
import { Problem } from '../model/diagnostic.ts';
import { emptyParsedFile, type Field, type ParsedFile } from '../model/parsed-file.ts';
import { Source } from '../model/source.ts';
import type { Template } from '../model/template.ts';
import { nonEmptyLines } from '../support/text.ts';
import type { Inputs } from './inputs.ts';

function asInBarb<Result>(
  inputs: Inputs,
  label: string,
  text: string,
  read: (line: { text: string; start: number }, parsed: ParsedFile) => Result,
): Result | undefined {
  try {
    return read({ text, start: 0 }, emptyParsedFile(new Source(label, text), BARB));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    inputs.addError(new Problem(`${label}: ${error.message}`, { hint: error.details.hint }));
    return undefined;
  }
}

export function readUrlInput(inputs: Inputs, name: string): Template | undefined {
  const text = inputs.text(name);
  return text === undefined ? undefined : asInBarb(inputs, inputs.label(name), text, readUrl);
}

export function readHeadersInput(inputs: Inputs): Field[] {
  return nonEmptyLines(inputs.raw('headers') ?? '').flatMap((line, index) => {
    const label = `line ${index + 1} of ${inputs.label('headers')}`;
    return line.startsWith('#') ? [] : (asInBarb(inputs, label, line, readHeader) ?? []);
  });
}

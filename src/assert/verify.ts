import { statSync } from 'node:fs';
import { Problem } from '../model/diagnostic.ts';
import type { Embedded } from '../model/parsed-file.ts';
import { fileErrorReason } from '../support/errors.ts';
import { verifyJq } from './jq/run.ts';
import { verifyJsonPath } from './jsonpath/select.ts';

function verifyFile(path: string): void {
  try {
    if (statSync(path).isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
  } catch (error) {
    throw new Problem(`cannot read this file: ${fileErrorReason(error)}`, {
      hint: 'The path starts at this file.',
    });
  }
}

/** Throws the problem that this text would meet during the run. For a file, `text` is its full path. */
export async function verify(
  language: Embedded['language'],
  text: string,
  jqPath: string | undefined,
): Promise<void> {
  if (language === 'jsonpath') await verifyJsonPath(text);
  else if (language === 'jq') await verifyJq(text, jqPath);
  else if (language === 'regex') (await import('./regex/run.ts')).compileRegex(text);
  else if (language === 'xpath') (await import('./markup/xpath.ts')).compileXPath(text);
  else if (language === 'schema') await (await import('./schema.ts')).loadSchema(text);
  else verifyFile(text);
}

import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import { Problem } from '../../model/diagnostic.ts';
import type { RequestOptions } from '../../model/options.ts';
import { decodeFile } from '../../support/charset.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { unquote } from '../../support/text.ts';

/** The `login:password` that the netrc file has for this host. */
export function findUser(host: string, options: RequestOptions): string | undefined {
  const path = options['netrc-file'] ?? join(homedir(), '.netrc');
  let text: string;
  try {
    text = decodeFile(readFileSync(path));
  } catch (error) {
    if (options['netrc-optional']) return undefined;
    throw new Problem(`cannot read ${basename(path)}: ${fileErrorReason(error)}`, {
      hint: 'If the file may be missing, set netrc-optional.',
    });
  }
  const words = text.replace(/^[ \t]*#.*/gm, '').match(/"(?:[^"\\]|\\.)*"|\S+/g) ?? [];
  const machines: Record<string, string | undefined>[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    if (word === 'machine' || word === 'default') machines.push({});
    const machine = machines.at(-1);
    if (machine && /^(?:machine|login|password|account)$/.test(word))
      machine[word] = unquote(words[++at] ?? '');
  }
  const found = machines.find(({ machine }) => machine === undefined || machine.toLowerCase() === host);
  return found && `${found.login ?? ''}:${found.password ?? ''}`;
}

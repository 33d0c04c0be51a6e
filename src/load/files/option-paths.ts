import { resolve } from 'node:path';
import {
  isPem,
  isPublicKeyHash,
  setOption,
  type OptionName,
  type RequestOptions,
} from '../../model/options.ts';
import { withForwardSlashes } from '../../support/text.ts';

/** curl's `file:password`. The colon of a Windows drive, or one after a backslash, is part of the file's name. */
function splitCertificate(text: string): [path: string, password: string | undefined] {
  const [, path = text, password] = /^((?:[A-Za-z]:(?=[\\/]))?(?:\\:|[^:])*)(?::(.*))?$/s.exec(text) ?? [];
  return [path.replaceAll('\\:', ':'), password];
}

/** Sets an option that names a file, by its full path from `folder`, or that holds its content. */
export function setPathOption(options: RequestOptions, name: OptionName, text: string, folder: string): void {
  const isPath = text !== '' && !isPem(text) && !isPublicKeyHash(text);
  const [path, password] = isPath && name === 'cert' ? splitCertificate(text) : [text];
  setOption(options, name, isPath ? resolve(folder, withForwardSlashes(path)) : text);
  if (name === 'cert') options.certPassword = password;
}

import type { Format } from '../../model/format.ts';
import { builtInHint } from '../foreign-placeholders.ts';

export const hurlPlaceholder = (name: string): string => `{{${name}}}`;
export const hintForName = (name: string): string | undefined => builtInHint(name, '# @', hurlPlaceholder);

export const HURL: Format = {
  extensions: ['.hurl'],
  isFoundInFolders: true,
  defaultOptions: { 'max-redirs': 50 },
  prefixes: { directive: '# @', option: '' },
  unsetHint: (name, isInEnvironment) =>
    isInEnvironment
      ? `A .hurl file does not see ${name} in the environment. Export it as HURL_VARIABLE_${name}, or pass it as a variable.`
      : (hintForName(name) ?? `Pass it as a variable, export HURL_VARIABLE_${name}, or capture it first.`),
  environmentNames: (name) => [`HURL_SECRET_${name}`, `HURL_VARIABLE_${name}`],
  quotedInputs: 'text',
  captureScope: 'file',
  evaluation: 'captures-first',
  placeholders: 'scalars',
  paths: 'file-root',
  requestBody: 'as-written',
  decoding: 'on-demand',
  jsonPath: 'rfc9535',
};

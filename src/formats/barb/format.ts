import type { Format } from '../../model/format.ts';
import { builtInHint } from '../foreign-placeholders.ts';

export const barbPlaceholder = (name: string): string => `{${name}}`;

export const BARB: Format = {
  extensions: ['.barb'],
  isFoundInFolders: true,
  defaultOptions: { location: true, 'max-redirs': 10, compressed: true, 'http1.1': true },
  prefixes: { directive: '#@', option: '#@' },
  unsetHint: (name) =>
    builtInHint(name, '#@', barbPlaceholder) ??
    `Pass it as a variable, capture it in a dependency, or give it a default: {${name}:-value}`,
  environmentNames: (name) => [name],
  quotedInputs: 'typed',
  captureScope: 'run',
  evaluation: 'line-order',
  placeholders: 'any-value',
  paths: 'from-file',
  requestBody: 'adapted',
  decoding: 'always',
  jsonPath: 'lenient',
};

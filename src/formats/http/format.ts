import type { Format } from '../../model/format.ts';

export const HTTP: Format = {
  extensions: ['.http', '.rest'],
  // Most of these files were written to be sent by hand, one request at a time.
  isFoundInFolders: false,
  defaultOptions: { location: true, 'max-redirs': 10, compressed: true, 'http1.1': true },
  prefixes: { directive: '# @', option: '# @' },
  unsetHint: (name, isInEnvironment) =>
    isInEnvironment
      ? `To read it from the environment, write {{$processEnv ${name}}}. Or pass it as a variable.`
      : `Pass it as a variable, or define it with @${name} = value or in http-client.env.json.`,
  statusHint: (status) =>
    `If that is the right answer, test for it below the request: > {% client.assert(response.status === ${status}) %}`,
  environmentNames: () => [],
  quotedInputs: 'text',
  captureScope: 'run',
  evaluation: 'captures-first',
  placeholders: 'any-value',
  paths: 'from-file',
  requestBody: 'as-written',
  decoding: 'always',
  jsonPath: 'lenient',
};

export const SKIPPED_WRITE = 'it writes, and http-writes does not allow it';

// Changes to copies of packages, made for the bundle only. Each defers something that a package loads at
// start-up and most runs never use; ncc has no option for that. An edit that no longer applies stops the build.

import { ERROR, TYPE } from 'undici/lib/llhttp/constants.js';

export interface Edit {
  file: string;
  from: string;
  to: string;
}

export const PARSERS = ['llhttp', 'llhttp_simd'];

const LAZY_ASSERT =
  "const assert = (holds, message) => holds || process.getBuiltinModule('node:assert')(holds, message);";

export const EDITS: Edit[] = [
  // HTTP/2 goes through src/http/http2.ts, and node:http2 takes 15 ms to load.
  { file: 'undici/lib/dispatcher/client.js', from: "require('./client-h2.js')", to: 'undefined' },
  // Only a FormData body needs this, and it would pull all of fetch into the first chunk.
  {
    file: 'undici/lib/dispatcher/client-h1.js',
    from: "require('../web/fetch/body.js').extractBody",
    to: 'undefined',
  },
  // node:http is loaded for one constant and one comparison.
  { file: 'undici/lib/dispatcher/client.js', from: "require('node:http')", to: '{ maxHeaderSize: 16384 }' },
  { file: 'undici/lib/core/util.js', from: "const { IncomingMessage } = require('node:http')", to: '' },
  {
    file: 'undici/lib/core/util.js',
    from: '=== IncomingMessage',
    to: "=== require('node:http').IncomingMessage",
  },
  // node:assert is needed only once an assertion fails.
  ...['dispatcher/client', 'dispatcher/client-h1', 'core/connect', 'core/request', 'core/util'].map(
    (name) => ({
      file: `undici/lib/${name}.js`,
      from: "const assert = require('node:assert')",
      to: LAZY_ASSERT,
    }),
  ),
  ...['path', 'path-helper', 'pattern'].map((name) => ({
    file: `@actions/glob/lib/internal-${name}.js`,
    from: "import assert from 'assert';",
    to: LAZY_ASSERT,
  })),
  // A search tree of header names, built at start-up, for which the code has a fallback.
  { file: 'undici/lib/core/util.js', from: "require('./tree')", to: '{ tree: { lookup: () => null } }' },
  // The HTTP parser as binary files (see stage() in bundle.ts), not as two long strings for V8 to scan.
  ...PARSERS.map((name) => ({
    file: 'undici/lib/dispatcher/client-h1.js',
    from: `require('../llhttp/${name}-wasm.js')`,
    to: `require('node:fs').readFileSync(__dirname + '/../llhttp/${name}.wasm')`,
  })),
  // The parser's tables of methods and characters are for its generator; the client reads two small ones.
  {
    file: 'undici/lib/dispatcher/client-h1.js',
    from: "require('../llhttp/constants.js')",
    to: JSON.stringify({ ERROR, TYPE }),
  },
  // Every pattern here is compiled with `nobrace`.
  { file: 'minimatch/dist/esm/index.js', from: "import { expand } from 'brace-expansion';", to: '' },
  // The OIDC client brings @actions/http-client and the whole of undici.
  { file: '@actions/core/lib/core.js', from: "import { OidcClient } from './oidc-utils.js';", to: '' },
  {
    file: '@actions/core/lib/core.js',
    from: 'yield OidcClient.getIDToken(aud)',
    to: "yield (yield import('./oidc-utils.js')).OidcClient.getIDToken(aud)",
  },
  // `core.platform` brings @actions/exec and node:child_process.
  { file: '@actions/core/lib/core.js', from: "export * as platform from './platform.js';", to: '' },
  // `core.summary` loads node:fs/promises; src/action/main.ts appends to the file itself.
  { file: '@actions/core/lib/core.js', from: "export { summary } from './summary.js';", to: '' },
  { file: '@actions/core/lib/core.js', from: "export { markdownSummary } from './summary.js';", to: '' },
  // node:crypto takes 7 ms, for a delimiter. It need only be unlikely: the toolkit refuses a value that holds it.
  { file: '@actions/core/lib/file-command.js', from: "import * as crypto from 'crypto';", to: '' },
  {
    file: '@actions/core/lib/file-command.js',
    from: 'crypto.randomUUID()',
    to: "[0, 1, 2].map(() => Math.random().toString(36).slice(2)).join('-')",
  },
  // The package does not export its pattern class: see src/action/patterns.ts.
  { file: '@actions/glob/package.json', from: '"exports": {', to: '"exports": { "./lib/*": "./lib/*",' },
];

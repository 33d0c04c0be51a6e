// Changes to copies of packages, made for the bundle only. Each defers something that a package loads at
// start-up and most runs never use; ncc has no option for that. An edit that no longer applies stops the build.

export interface Edit {
  file: string;
  from: string;
  to: string;
}

export const EDITS: Edit[] = [
  // node:http2 and node:tls take 15 ms to load.
  {
    file: 'undici/lib/dispatcher/client.js',
    from: "const connectH2 = require('./client-h2.js')",
    to: "const connectH2 = (client, socket) => require('./client-h2.js')(client, socket)",
  },
  // Only a FormData body needs this, and it would pull all of fetch into the first chunk.
  ...['client-h1.js', 'client-h2.js'].map((name) => ({
    file: `undici/lib/dispatcher/${name}`,
    from: "require('../web/fetch/body.js').extractBody",
    to: "() => { throw new Error('FormData is not bundled') }",
  })),
  // The OIDC client brings @actions/http-client and the whole of undici.
  { file: '@actions/core/lib/core.js', from: "import { OidcClient } from './oidc-utils.js';", to: '' },
  {
    file: '@actions/core/lib/core.js',
    from: 'yield OidcClient.getIDToken(aud)',
    to: "yield (yield import('./oidc-utils.js')).OidcClient.getIDToken(aud)",
  },
  // `core.platform` brings @actions/exec and node:child_process.
  { file: '@actions/core/lib/core.js', from: "export * as platform from './platform.js';", to: '' },
  // The package does not export its pattern class: see src/action/patterns.ts.
  { file: '@actions/glob/package.json', from: '"exports": {', to: '"exports": { "./lib/*": "./lib/*",' },
];

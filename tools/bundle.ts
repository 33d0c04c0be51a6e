// Builds dist/. With --check, changes nothing and fails if dist/ is not what the source builds.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { transformSync } from 'esbuild';

interface Bundle {
  code: string;
  assets: Record<string, { source: Buffer | string }>;
}

const require = createRequire(import.meta.url);
const ncc = require('@vercel/ncc') as (entry: string, options: object) => Promise<Bundle>;
const MAX_BYTES = 6_000_000;

/** ncc's own minifier skips the lazy chunks, which are nearly all of the bundle. */
function minified(source: Buffer | string): string {
  return transformSync(String(source), { minify: true, target: 'node20', legalComments: 'none' }).code;
}

async function build(): Promise<Map<string, Buffer>> {
  const { code, assets } = await ncc(resolve('src/main.ts'), {
    cache: false,
    // Node starts CommonJS sooner than a module.
    esm: false,
    filename: 'barb.js',
    license: 'licenses.txt',
    quiet: true,
    target: 'es2022',
    transpileOnly: true,
  });
  const files = new Map<string, Buffer>();
  const add = (name: string, content: Buffer | string): unknown => files.set(name, Buffer.from(content));
  for (const [name, { source }] of Object.entries(assets))
    add(name, name.endsWith('.js') ? minified(source) : source);
  add('barb.js', minified(code));
  add('quickjs.wasm', readFileSync(require.resolve('quickjs-wasi/quickjs.wasm')));
  // Two entries into one bundle, so that the action and the command share every chunk.
  add('index.js', "require('./barb.js').action();\n");
  add('cli.js', "#!/usr/bin/env node\nrequire('./barb.js').cli();\n");
  add('package.json', '{ "type": "commonjs" }\n');
  add('licenses.txt', `${String(files.get('licenses.txt'))}\n\n${readFileSync('tools/notices.txt', 'utf8')}`);
  return files;
}

const files = await build();
const size = [...files.values()].reduce((sum, content) => sum + content.length, 0);
if (size > MAX_BYTES) throw new Error(`dist/ would be ${size} bytes, and every job downloads it`);

if (process.argv.includes('--check')) {
  const names = new Set([...files.keys(), ...readdirSync('dist')]);
  const stale = [...names].filter(
    (name) => !existsSync(join('dist', name)) || !files.get(name)?.equals(readFileSync(join('dist', name))),
  );
  console.log(
    stale.length > 0
      ? `dist/ is out of date (${stale.join(', ')}). Run: npm run bundle`
      : 'dist/ matches src/',
  );
  process.exitCode = stale.length > 0 ? 1 : 0;
} else {
  rmSync('dist', { recursive: true, force: true });
  mkdirSync('dist');
  for (const [name, content] of files)
    writeFileSync(join('dist', name), content, { mode: name === 'cli.js' ? 0o755 : 0o644 });
  console.log(`dist/: ${files.size} files, ${size} bytes`);
}

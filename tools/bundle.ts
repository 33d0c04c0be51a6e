// Builds dist/. With --check, changes nothing and fails if dist/ is not what the source builds.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { EDITS, PARSERS } from './bundle-edits.ts';

interface Bundle {
  code: string;
  assets: Record<string, { source: Buffer | string }>;
}

const require = createRequire(import.meta.url);
const ncc = require('@vercel/ncc') as (entry: string, options: object) => Promise<Bundle>;
const STAGE = resolve('build/stage');
const MAX_BYTES = 6_000_000;

/** The compiled source, beside edited copies of packages that it then finds in place of the originals. */
function stage(): void {
  rmSync(STAGE, { recursive: true, force: true });
  const flags = ['--noEmit', 'false', '--noCheck', '--newLine', 'lf', '--outDir', STAGE];
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), ...flags], { stdio: 'inherit' });
  writeFileSync(join(STAGE, 'package.json'), '{}');
  for (const name of [
    'undici',
    'minimatch',
    '@actions/core',
    '@actions/glob',
    '@actions/github',
    '@actions/http-client',
  ]) {
    cpSync(join('node_modules', name), join(STAGE, 'node_modules', name), { recursive: true });
  }
  for (const name of PARSERS) {
    const path = join(STAGE, 'node_modules/undici/lib/llhttp', name);
    writeFileSync(`${path}.wasm`, require(`${path}-wasm.js`) as Buffer);
  }
  for (const { file, from, to } of EDITS) {
    const path = join(STAGE, 'node_modules', file);
    const text = readFileSync(path, 'utf8');
    if (!text.includes(from)) throw new Error(`tools/bundle-edits.ts no longer fits ${file}: ${from}`);
    writeFileSync(
      path,
      text.replaceAll(from, () => to),
    );
  }
}

/** ncc's own minifier skips the lazy chunks, which are nearly all of the bundle. */
function minified(source: Buffer | string): string {
  return transformSync(String(source), { minify: true, target: 'node20', legalComments: 'none' }).code;
}

async function build(): Promise<Map<string, Buffer>> {
  stage();
  // CommonJS, because Node starts it sooner than a module.
  const options = {
    cache: false,
    esm: false,
    quiet: true,
    target: 'es2022',
    filename: 'barb.js',
    license: 'licenses.txt',
  };
  const { code, assets } = await ncc(join(STAGE, 'main.js'), options);
  const files = {
    ...Object.fromEntries(
      Object.entries(assets).map(([name, { source }]) => [
        name,
        name.endsWith('.js') ? minified(source) : source,
      ]),
    ),
    'barb.js': minified(code),
    'index.js': "require('./barb.js').action();\n",
    'cli.js': "#!/usr/bin/env node\nrequire('./barb.js').cli();\n",
    'package.json': '{ "type": "commonjs" }\n',
    'licenses.txt': `${String(assets['licenses.txt']?.source)}\n\n${readFileSync('tools/notices.txt', 'utf8')}`,
  };
  return new Map(Object.entries(files).map(([name, content]) => [name, Buffer.from(content)]));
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

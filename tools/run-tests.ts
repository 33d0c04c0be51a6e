// Runs one folder of test/. The bundle runs on this Node, on BARB_NODE, or with --runner-node on GitHub's.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { node24 } from './node-24.ts';

/** A process for each file would spend longer on loading than many files do on their tests, so files share these. */
const PROCESSES = 4;

const { values, positionals } = parseArgs({
  options: { 'runner-node': { type: 'boolean' } },
  allowPositionals: true,
});
const [folder = '', ...only] = positionals;
const files = readdirSync(`test/${folder}`).filter(
  (name) => name.endsWith('.test.ts') && (only.length === 0 || only.some((part) => name.includes(part))),
);
const node = values['runner-node'] ? node24() : (process.env.BARB_NODE ?? process.execPath);

mkdirSync('build/tests', { recursive: true });
const groups = files.slice(0, PROCESSES).map((_, group) => {
  const path = `build/tests/${folder}-${group}.mjs`;
  const members = files.filter((_, index) => index % PROCESSES === group);
  writeFileSync(path, members.map((name) => `import '../../test/${folder}/${name}';\n`).join(''));
  return path;
});
if (groups.length === 0) throw new Error(`no file in test/${folder} has such a name`);

if (folder === 'e2e')
  console.log(`The bundle runs on Node ${spawnSync(node, ['--version'], { encoding: 'utf8' }).stdout}`);
const args = [
  '--import',
  'tsx',
  '--test',
  '--test-reporter=spec',
  `--test-concurrency=${PROCESSES}`,
  ...groups,
];
const { status } = spawnSync(process.execPath, args, {
  stdio: 'inherit',
  env: { ...process.env, BARB_NODE: node },
});
process.exitCode = status === 0 ? 0 : 1;

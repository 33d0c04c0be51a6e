// Runs one folder of test/. The bundle runs on this Node, on BARB_NODE, or with --runner-node on GitHub's.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { node24 } from './node-24.ts';

const { values, positionals } = parseArgs({
  options: { 'runner-node': { type: 'boolean' } },
  allowPositionals: true,
});
const [folder = '', ...only] = positionals;
const files = readdirSync(`test/${folder}`)
  .filter(
    (name) => name.endsWith('.test.ts') && (only.length === 0 || only.some((part) => name.includes(part))),
  )
  .map((name) => `test/${folder}/${name}`);
const node = values['runner-node'] ? node24() : (process.env.BARB_NODE ?? process.execPath);

if (folder === 'e2e')
  console.log(`The bundle runs on Node ${spawnSync(node, ['--version'], { encoding: 'utf8' }).stdout}`);
const args = ['--import', 'tsx', '--test', '--test-reporter=spec', '--test-concurrency=2', ...files];
const { status } = spawnSync(process.execPath, args, {
  stdio: 'inherit',
  env: { ...process.env, BARB_NODE: node },
});
process.exitCode = status === 0 ? 0 : 1;

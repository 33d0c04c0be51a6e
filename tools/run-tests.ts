// Runs one folder of test/. The end-to-end tests run the bundle on this Node and, if that is another, on Node 24.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { node24 } from './node-24.ts';

const [folder = '', ...only] = process.argv.slice(2);
const files = readdirSync(`test/${folder}`)
  .filter(
    (name) => name.endsWith('.test.ts') && (only.length === 0 || only.some((part) => name.includes(part))),
  )
  .map((name) => `test/${folder}/${name}`);
const nodes = process.env.BARB_NODE
  ? [process.env.BARB_NODE]
  : folder === 'e2e'
    ? [process.execPath, node24()]
    : [process.execPath];

for (const node of new Set(nodes)) {
  if (folder === 'e2e')
    console.log(`The bundle runs on Node ${spawnSync(node, ['--version'], { encoding: 'utf8' }).stdout}`);
  const args = ['--import', 'tsx', '--test', '--test-reporter=spec', '--test-concurrency=2', ...files];
  const { status } = spawnSync(process.execPath, args, {
    stdio: 'inherit',
    env: { ...process.env, BARB_NODE: node },
  });
  if (status !== 0) process.exit(1);
}

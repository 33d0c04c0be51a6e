// npm run bench [-- --peers] [-- --only NAME]. The method is in docs/performance.md.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';
import { node24 } from '../tools/node-24.ts';
import type { Contender, Job } from './contenders.ts';

process.env.BARB_NODE ??= node24();
// Imported only now, since the runner reads BARB_NODE as it loads.
const { action, baseline, moduleBaseline, curl } = await import('./contenders.ts');
const { values: flags } = parseArgs({ options: { peers: { type: 'boolean' }, only: { type: 'string' } } });
const peers = flags.peers ? (await import('./peers.ts')).installPeers() : {};
const PEER_ROUNDS = 3;

const server = fork(new URL('server.ts', import.meta.url));
const [port] = (await once(server, 'message')) as [number];
const job = (count: number, more: Partial<Job> = {}): Job => ({
  origin: `http://127.0.0.1:${port}`,
  kind: 'item',
  count,
  latency: 0,
  ...more,
});
const median = (values: number[]): number =>
  values.toSorted((left, right) => left - right)[values.length >> 1] ?? NaN;

/** Runs the entrants in turn, round after round, and prints each one's median beside the first one's. */
async function compare(
  title: string,
  rounds: number,
  entrants: Record<string, [Contender, Job]>,
): Promise<void> {
  if (!title.includes(flags.only ?? '')) return;
  const runs = Object.entries(entrants).map(([name, [contender, its]]) => ({
    name,
    its,
    run: contender(its),
    times: [] as number[],
    peak: 0,
  }));
  for (let round = 0; round < rounds; round++) {
    for (const entrant of runs.filter(({ name }) => round < PEER_ROUNDS || !(name in peers))) {
      const { ms, peakMb } = await entrant.run();
      server.send('count');
      const [served] = (await once(server, 'message')) as [number];
      if (served !== entrant.its.count + 1)
        throw new Error(`${entrant.name}: the server saw ${served} of ${entrant.its.count + 1} requests`);
      entrant.times.push(ms);
      entrant.peak = Math.max(entrant.peak, peakMb || 0);
    }
  }
  console.log(`\n${title} (median of ${rounds})`);
  const reference = median(runs[0]?.times ?? []);
  for (const { name, times, peak } of runs) {
    const cells = [
      name.padEnd(26),
      `${median(times).toFixed(0)} ms`.padStart(9),
      `${(median(times) / reference).toFixed(2)}x`.padStart(8),
    ];
    console.log(`  ${cells.join('')}${peak ? `  ${peak.toFixed(0)} MB` : ''}`);
  }
}

function everyone(its: Job, others: Record<string, Contender> = peers): Record<string, [Contender, Job]> {
  const all = Object.entries({
    'bare Node, a module': moduleBaseline,
    'bare Node, CommonJS': baseline,
    'barb-action': action,
    curl,
    ...others,
  });
  return Object.fromEntries(all.map(([name, contender]) => [name, [contender, its]]));
}

const version = execFileSync(process.env.BARB_NODE, ['--version'], { encoding: 'utf8' }).trim();
console.log(
  `Node ${version}, ${cpus().length} x ${cpus()[0]?.model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`,
);
try {
  await compare('start-up', 41, everyone(job(0)));
  await compare('100 files, 50 ms latency', 9, everyone(job(100, { latency: 50 })));
  await compare('2,000 files, no latency', 11, everyone(job(2000)));
  await compare('2,000 requests in one .hurl file', 11, everyone(job(2000, { isSequential: true }), {}));
  const each = (extraLine: (index: number) => string, count: number = 2000): [Contender, Job] => [
    action,
    job(count, { extraLine }),
  ];
  await compare('filters in 2,000 files', 9, {
    none: [action, job(2000)],
    'JSONPath, a plain path': each(() => '#$$.stock.count'),
    'JSONPath, with a test': each(() => "#$$.tags[?@ == 'sale']"),
    jq: each(() => '#|.tags | length'),
    'jq, each one different': each((index) => `#|.price + ${index}`),
  });
  await compare('scale', 3, { '2,000 files': [action, job(2000)], '20,000 files': [action, job(20_000)] });
  const secrets = (count: number): [Contender, Job] => [
    action,
    job(count, { kind: 'secret', extraLine: (index) => `#TOKEN_${index}$$.token` }),
  ];
  await compare('scale, a secret captured in every file', 3, {
    '2,000 files': secrets(2000),
    '20,000 files': secrets(20_000),
  });
  await compare('500 responses of 2 MB', 3, {
    'bare Node': [baseline, job(500, { kind: 'large' })],
    'barb-action': [action, job(500, { kind: 'large' })],
    'with a JSONPath filter': [action, job(500, { kind: 'large', extraLine: () => '#$$.id' })],
  });
} finally {
  server.disconnect();
}

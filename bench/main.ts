// npm run bench [-- --peers] [-- --only NAME] [-- --against FOLDER]. The method is in docs/performance.md.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { node24 } from '../tools/node-24.ts';
import type { Measurement } from './contenders.ts';
import type { Group } from './groups.ts';
import { requestCount } from './job.ts';

process.env.BARB_NODE ??= node24();
// Imported only now, since the runner reads BARB_NODE as it loads.
const { groupsFor } = await import('./groups.ts');
const { values: flags } = parseArgs({
  options: { peers: { type: 'boolean' }, only: { type: 'string' }, against: { type: 'string' } },
});
const peers = flags.peers ? (await import('./peers.ts')).installPeers() : {};
const PEER_ROUNDS = 3;

const server = fork(new URL('server.ts', import.meta.url));
const [{ ports, authority }] = (await once(server, 'message')) as [{ ports: number[]; authority: string }];
const { folderWith } = await import('./contenders.ts');
const tls = {
  origin: `https://127.0.0.1:${ports[1]}`,
  caFile: join(folderWith({ 'ca.pem': authority }), 'ca.pem'),
};

const median = (values: number[]): number =>
  values.toSorted((left, right) => left - right)[values.length >> 1] ?? NaN;

function cells(own: number[], yardstick: number[]): string {
  const ratio = median(own) / median(yardstick);
  return `${median(own).toFixed(0)} ms`.padStart(10) + (ratio ? `${ratio.toFixed(2)}x` : '').padStart(8);
}

function row(name: string, own: Measurement[], yardstick: Measurement[]): string {
  const times = (all: Measurement[]): number[] => all.map(({ ms }) => ms);
  const cpuTimes = (all: Measurement[]): number[] => all.flatMap(({ cpuMs }) => cpuMs || []);
  const peak = Math.max(...own.map(({ peakMb }) => peakMb || 0));
  const probed = peak > 0 ? `   CPU${cells(cpuTimes(own), cpuTimes(yardstick))}  ${peak.toFixed(0)} MB` : '';
  return `  ${name.padEnd(26)}${cells(times(own), times(yardstick))}${probed}`;
}

/** Runs the entrants in turn, round after round, and prints each one's median beside the first one's. */
async function compare({ title, rounds, entrants }: Group): Promise<void> {
  const runs = Object.entries(entrants()).map(([name, [contender, job]]) => ({
    name,
    job,
    run: contender(job),
    measurements: [] as Measurement[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { name, job, run, measurements } of runs) {
      if (round >= PEER_ROUNDS && name in peers) continue;
      const measurement = await run();
      server.send('count');
      const [served] = (await once(server, 'message')) as [number];
      const due = measurement.sendsNothing ? 0 : requestCount(job);
      if (served !== due) throw new Error(`${name}: the server saw ${served} of ${due} requests`);
      measurements.push(measurement);
    }
  }
  console.log(`\n${title} (median of ${rounds})`);
  for (const { name, measurements } of runs)
    console.log(row(name, measurements, runs[0]?.measurements ?? []));
}

const version = execFileSync(process.env.BARB_NODE, ['--version'], { encoding: 'utf8' }).trim();
console.log(
  `Node ${version}, ${cpus().length} x ${cpus()[0]?.model}, ${(totalmem() / 2 ** 30).toFixed(0)} GiB`,
);
try {
  for (const group of groupsFor({
    origin: `http://127.0.0.1:${ports[0]}`,
    tls,
    peers,
    against: flags.against,
  })) {
    if (group.title.includes(flags.only ?? '')) await compare(group);
  }
} finally {
  server.disconnect();
}

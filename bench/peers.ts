// The npm tools that do the same job, each in its parallel mode if it has one. They are installed outside the project.
import { existsSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installInto } from '../tools/install.ts';
import { NODE } from '../tools/runner.ts';
import { folderWith, timed, type Contender } from './contenders.ts';
import { environmentOf, LOGIN_BODY, loginUrl, urlsOf, type Files, type Job } from './job.ts';

interface Peer {
  args: (job: Job) => string[];
  files: (job: Job) => Files;
}

interface Request {
  method: string;
  url: string;
}

/** The tools that run files or iterations in parallel get the job in equal lanes: eight, or the next number that divides it. */
function laneCount({ count }: Job): number {
  let lanes = Math.min(8, count) || 1;
  while (count % lanes !== 0) lanes++;
  return lanes;
}

function requestsOf(job: Job, lanes: number = 1): Request[] {
  return urlsOf({ ...job, count: job.count / lanes }).flatMap((url) =>
    (job.flow?.methods ?? ['GET']).map((method) => ({ method, url })),
  );
}

const inLanes = <Item>(job: Job, make: (lane: number) => Item): Item[] =>
  Array.from({ length: laneCount(job) }, (_, lane) => make(lane));

const PEERS: Record<string, Peer> = {
  httpyac: {
    args: (job) => ['send', '*.http', '--all', '--parallel', String(laneCount(job))],
    files: (job) => {
      const text = [
        `# @name login\nPOST ${loginUrl(job)}\n\n${LOGIN_BODY}\n`,
        ...requestsOf(job, laneCount(job)).map(
          ({ method, url }) => `${method} ${url}\nAuthorization: Bearer {{login.token}}\n`,
        ),
      ].join('\n###\n');
      return Object.fromEntries(inLanes(job, (lane) => [`${lane}.http`, text]));
    },
  },
  stepci: {
    args: () => ['run', 'all.yml'],
    files: (job) => {
      const captures = { token: { jsonpath: '$.token' } };
      const before = {
        steps: [{ http: { url: loginUrl(job), method: 'POST', body: LOGIN_BODY, captures } }],
      };
      const headers = { Authorization: 'Bearer ${{captures.token}}' };
      const steps = requestsOf(job, laneCount(job)).map((request) => ({ http: { ...request, headers } }));
      const tests = Object.fromEntries(inLanes(job, (lane) => [`lane${lane}`, { steps }]));
      // stepci crashes on a test without steps.
      const work = steps.length > 0 ? { before, tests } : { tests: { login: before } };
      return { 'all.yml': JSON.stringify({ version: '1.1', name: 'bench', ...work }) };
    },
  },
  '@usebruno/cli': {
    args: (job) => ['run', '--iteration-count', String(laneCount(job)), '--parallel'],
    files: (job) => {
      const meta = (index: number): string => `meta {\n  name: r${index}\n  type: http\n  seq: ${index}\n}\n`;
      const requests = requestsOf(job, laneCount(job)).map(({ method, url }, index) => [
        `r${index}.bru`,
        `${meta(index + 2)}${method.toLowerCase()} {\n  url: ${url}\n}\nheaders {\n  Authorization: Bearer {{token}}\n}\n`,
      ]);
      return {
        'bruno.json': '{"version":"1","name":"bench","type":"collection"}',
        'login.bru': `${meta(1)}post {\n  url: ${loginUrl(job)}\n}\nvars:post-response {\n  token: res.body.token\n}\n`,
        ...Object.fromEntries(requests),
      };
    },
  },
  newman: {
    args: () => ['run', 'all.json'],
    files: (job) => {
      const event = [
        { listen: 'test', script: { exec: ['pm.variables.set("token", pm.response.json().token)'] } },
      ];
      const login = {
        event,
        request: { method: 'POST', url: loginUrl(job), body: { mode: 'raw', raw: LOGIN_BODY } },
      };
      const header = [{ key: 'Authorization', value: 'Bearer {{token}}' }];
      const requests = requestsOf(job).map((request) => ({ request: { ...request, header } }));
      return { 'all.json': JSON.stringify({ info: { name: 'bench' }, item: [login, ...requests] }) };
    },
  },
};

const NO_ANALYTICS = {
  STEPCI_DISABLE_ANALYTICS: '1',
  DO_NOT_TRACK: '1',
  NO_UPDATE_NOTIFIER: '1',
  CI: 'true',
};

export function installPeers(): Record<string, Contender> {
  // Kept between runs: the install takes minutes.
  const home = join(tmpdir(), 'barb-bench-peers');
  if (!existsSync(join(home, 'node_modules/.package-lock.json'))) installInto(home, Object.keys(PEERS));
  const contenders = Object.entries(PEERS).map(([name, { args, files }]): [string, Contender] => {
    const folder = join(home, 'node_modules', name);
    const { bin, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as {
      bin: string | object;
      version: string;
    };
    const script = join(folder, typeof bin === 'string' ? bin : String(Object.values(bin)[0]));
    const contender: Contender = (job) => {
      const cwd = folderWith(files(job));
      return () =>
        timed(NODE, ['--no-deprecation', script, ...args(job)], cwd, {
          ...NO_ANALYTICS,
          ...environmentOf(job),
          HOME: home,
          PATH: process.env.PATH,
        });
    };
    return [`${name} ${version}`, contender];
  });
  return Object.fromEntries(contenders);
}

// The npm tools that do the same job, each in its default mode. They are installed outside the project.
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installInto } from '../tools/install.ts';
import { NODE } from '../tools/runner.ts';
import { folderWith, timed, type Contender } from './contenders.ts';
import { LOGIN_BODY, loginUrl, urlsOf, type Job } from './job.ts';

interface Peer {
  args: string[];
  files: (job: Job) => Record<string, string>;
}

const PEERS: Record<string, Peer> = {
  httpyac: {
    args: ['send', 'all.http', '--all'],
    files: (job) => ({
      'all.http': [
        `# @name login\nPOST ${loginUrl(job)}\n\n${LOGIN_BODY}\n`,
        ...urlsOf(job).map((url) => `GET ${url}\nAuthorization: Bearer {{login.token}}\n`),
      ].join('\n###\n'),
    }),
  },
  stepci: {
    args: ['run', 'all.yml'],
    files: (job) => {
      const login = {
        http: {
          url: loginUrl(job),
          method: 'POST',
          body: LOGIN_BODY,
          captures: { token: { jsonpath: '$.token' } },
        },
      };
      const headers = { Authorization: 'Bearer ${{captures.token}}' };
      const reads = urlsOf(job).map((url) => ({ http: { url, method: 'GET', headers } }));
      return {
        'all.yml': JSON.stringify({
          version: '1.1',
          name: 'bench',
          tests: { all: { steps: [login, ...reads] } },
        }),
      };
    },
  },
  '@usebruno/cli': {
    args: ['run'],
    files: (job) => {
      const meta = (index: number): string => `meta {\n  name: r${index}\n  type: http\n  seq: ${index}\n}\n`;
      const reads = urlsOf(job).map((url, index) => [
        `r${index}.bru`,
        `${meta(index + 2)}get {\n  url: ${url}\n}\nheaders {\n  Authorization: Bearer {{token}}\n}\n`,
      ]);
      return {
        'bruno.json': '{"version":"1","name":"bench","type":"collection"}',
        'login.bru': `${meta(1)}post {\n  url: ${loginUrl(job)}\n}\nvars:post-response {\n  token: res.body.token\n}\n`,
        ...Object.fromEntries(reads),
      };
    },
  },
  newman: {
    args: ['run', 'all.json'],
    files: (job) => {
      const event = [
        { listen: 'test', script: { exec: ['pm.variables.set("token", pm.response.json().token)'] } },
      ];
      const login = {
        event,
        request: { method: 'POST', url: loginUrl(job), body: { mode: 'raw', raw: LOGIN_BODY } },
      };
      const header = [{ key: 'Authorization', value: 'Bearer {{token}}' }];
      const reads = urlsOf(job).map((url) => ({ request: { method: 'GET', url, header } }));
      return { 'all.json': JSON.stringify({ info: { name: 'bench' }, item: [login, ...reads] }) };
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
  installInto(home, Object.keys(PEERS));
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
        timed(NODE, ['--no-deprecation', script, ...args], cwd, {
          ...NO_ANALYTICS,
          HOME: home,
          PATH: process.env.PATH,
        });
    };
    return [`${name} ${version}`, contender];
  });
  return Object.fromEntries(contenders);
}

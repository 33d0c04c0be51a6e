// What is compared with what. Each group's first entrant is its yardstick.
import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installInto } from '../tools/install.ts';
import { catalogue, ITEMS_IN_5_MB, openApiDocument } from './bodies.ts';
import { action, baseline, curl, moduleBaseline, parsing, type Contender } from './contenders.ts';
import { httpGroups } from './http.ts';
import type { Files, Job } from './job.ts';
import { openApiGroups } from './openapi.ts';
import { chain, flat, folders, hub, loggingIn, loginOnly, oneHurlFile, rows, withLine } from './suites.ts';

type Entrants = Record<string, [Contender, Job]>;

export interface Group {
  title: string;
  rounds: number;
  /** Called only if the group is run, since some have much to set up. */
  entrants(): Entrants;
}

type JobMaker = (count: number, more?: Partial<Job>) => Job;

function on(job: Job, contenders: Record<string, Contender>): Entrants {
  return Object.fromEntries(Object.entries(contenders).map(([name, contender]) => [name, [contender, job]]));
}

export interface Setting {
  origin: string;
  tls: Pick<Job, 'origin' | 'caFile'>;
  peers: Record<string, Contender>;
  /** The folder of another version of the action, to run beside this one. */
  against?: string;
}

function besideOthers(job: JobMaker, { tls, peers, against }: Setting): Group[] {
  const bare = { 'bare Node, a module': moduleBaseline, 'bare Node, CommonJS': baseline };
  const other = against ? { 'the other version': action(flat, {}, 0, against) } : {};
  const all = { ...bare, 'barb-action': action(flat), ...other, curl, ...peers };
  const inTurn = { ...bare, 'barb-action': action(oneHurlFile, { files: 'all.hurl' }), curl };
  return [
    { title: 'start-up', rounds: 41, entrants: () => on(job(0), all) },
    { title: '100 files, 50 ms latency', rounds: 9, entrants: () => on(job(100, { latency: 50 }), all) },
    {
      title: '100 files over TLS, 50 ms latency',
      rounds: 9,
      entrants: () => on(job(100, { latency: 50, ...tls }), all),
    },
    { title: '2,000 files, no latency', rounds: 11, entrants: () => on(job(2000), all) },
    {
      title: '2,000 requests in one .hurl file',
      rounds: 7,
      entrants: () => on(job(2000, { isSequential: true }), inTurn),
    },
  ];
}

function withWrites(job: JobMaker, { peers }: Setting): Group[] {
  const sessions = job(16, { latency: 50, flow: { methods: Array<string>(5).fill('GET'), logsIn: true } });
  const records = job(16, { latency: 50, flow: { methods: ['POST', 'GET', 'PUT', 'DELETE'] } });
  const bare = { 'bare Node, a module': moduleBaseline, 'bare Node, CommonJS': baseline };
  const hurl = { files: '*.hurl' };
  return [
    {
      title: '16 .hurl files that log in, 50 ms latency',
      rounds: 5,
      entrants: () =>
        on(sessions, {
          ...bare,
          'login: true': action(loggingIn(true), hurl),
          'not marked': action(loggingIn(false), hurl),
        }),
    },
    {
      title: '16 folders that write, 50 ms latency',
      rounds: 5,
      entrants: () =>
        on(records, {
          ...bare,
          'parallel-writes: folders': action(folders, { 'parallel-writes': 'folders' }),
          'by default': action(folders),
          ...peers,
        }),
    },
  ];
}

function features(job: JobMaker): Group[] {
  const posts = (): Entrants =>
    on(job(100, { kind: 'data', latency: 50 }), {
      GET: action(flat),
      'GraphQL query': action(withLine(() => '#@graphql: true\n\n{ item { id } }', 'POST')),
      'safe POST': action(withLine(() => '#@safe: true\n\n{"q": "kettle"}', 'POST')),
      'bare Node, a module': moduleBaseline,
    });
  const filters = (): Entrants =>
    on(job(2000), {
      none: action(flat),
      'JSONPath, with a test': action(withLine(() => "#$$.tags[?@ == 'sale']")),
      jq: action(withLine(() => '#|.tags | length')),
    });
  const diff = (): Entrants => {
    const body = catalogue(ITEMS_IN_5_MB);
    const expected = body.replaceAll('7000,"name', '7001,"name');
    const files = (its: Job): Files => ({
      ...withLine(() => '#@expect: all.json')(its),
      'all.json': expected,
    });
    return on(job(1, { kind: 'larger' }), {
      'no comparison': action(flat),
      'a diff that fails': action(files, {}, 1),
      'JSON.parse of both': parsing([body, expected]),
    });
  };
  return [
    { title: 'reads by POST, 100 at 50 ms', rounds: 5, entrants: posts },
    { title: 'filters in 2,000 files', rounds: 3, entrants: filters },
    { title: 'a diff of two 5 MB bodies', rounds: 9, entrants: diff },
  ];
}

function scale(job: JobMaker): Group[] {
  const tenfold = (title: string, files: (job: Job) => Files, more?: Partial<Job>): Group => ({
    title: `scale, ${title}`,
    rounds: 3,
    entrants: () => ({
      '2,000 files': [action(files), job(2000, more)],
      '20,000 files': [action(files), job(20_000, more)],
    }),
  });
  const lists = (): Entrants => ({
    'a plain name': [action(withLine(() => '#$$[0].id')), job(200, { kind: 'shelf_code' })],
    'a secret name': [action(withLine(() => '#$$[0].id')), job(200, { kind: 'session_id' })],
  });
  const large = {
    'bare Node': baseline,
    'barb-action': action(flat),
    'with a filter': action(withLine(() => '#$$.id')),
  };
  return [
    tenfold('flat', flat),
    tenfold('a chain', chain),
    tenfold('a hub', hub),
    tenfold(
      'a secret captured in every file',
      withLine((index) => `#TOKEN_${index}$$.token`),
      { kind: 'secret' },
    ),
    {
      title: '10,000 rows',
      rounds: 3,
      entrants: () =>
        on(job(10_000), { files: action(flat), 'rows of one file': action(rows), 'bare Node': baseline }),
    },
    { title: '200 lists of 5,000 rows', rounds: 3, entrants: lists },
    { title: '500 responses of 2 MB', rounds: 3, entrants: () => on(job(500, { kind: 'large' }), large) },
  ];
}

function openApi(job: JobMaker): Group[] {
  const checked = (its: Job, otherPaths: number): Contender =>
    action((each) => ({ ...flat(each), 'api.json': openApiDocument(otherPaths) }), {
      openapi: 'api.json',
      'openapi-base': its.origin,
    });
  const responses = (): Entrants => {
    const its = job(2000);
    return on(its, {
      unchecked: action(flat),
      checked: checked(its, 0),
      'among 2,000 paths': checked(its, 2000),
    });
  };
  const github = (): Entrants => {
    const home = join(tmpdir(), 'barb-bench-documents');
    installInto(home, ['@octokit/openapi']);
    const path = join(home, 'node_modules/@octokit/openapi/generated/api.github.com.json');
    const its = job(1, { kind: 'emojis' });
    const files = (each: Job): Files => ({
      ...loginOnly(each),
      'read.barb': `#GET^${each.origin}/emojis\n#Authorization: Bearer {TOKEN}\n#>login.barb\n`,
    });
    return on(its, {
      'no spec': action(files),
      'with it': action(files, { openapi: path, 'openapi-base': its.origin }),
      'JSON.parse of it': parsing([readFileSync(path, 'utf8')]),
    });
  };
  return [
    { title: 'OpenAPI, 2,000 small responses', rounds: 9, entrants: responses },
    { title: "OpenAPI, GitHub's spec", rounds: 9, entrants: github },
  ];
}

export function groupsFor(setting: Setting): Group[] {
  const job: JobMaker = (count, more) => ({
    origin: setting.origin,
    kind: 'item',
    count,
    latency: 0,
    ...more,
  });
  return [
    ...besideOthers(job, setting),
    ...withWrites(job, setting),
    ...httpGroups(job),
    ...features(job),
    ...scale(job),
    ...openApi(job),
    ...openApiGroups(job),
  ];
}

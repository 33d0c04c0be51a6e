// Random suites in both formats, and a server with state that answers them.
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { reply, serve } from './server.ts';

export const RECORDS = ['A', 'B'];
const often = (...weighted) =>
  fc.constantFrom(...weighted.flatMap(([value, weight]) => Array(weight).fill(value)));
const rarely = often([false, 5], [true, 1]);

const shape = fc.record({
  kind: often(['read', 4], ['poll', 1], ['login', 2], ['create', 4], ['update', 1], ['cleanup', 3]),
  format: often(['barb', 3], ['hurl', 1]),
  /** `nameless` is accepted without an id, `wrong` fails a check after its capture, and `skips` is `skip: true`. */
  fate: often(['passes', 22], ['refused', 2], ['nameless', 1], ['wrong', 1], ['skips', 3]),
  /** The fate is that of this row, and of all if there is no such row. */
  fatedRow: fc.integer({ min: 1, max: 3 }),
  hasRows: rarely,
  needs: fc.array(fc.nat(60), { maxLength: 2 }),
  uses: often([[], 4], [['A'], 1], [['B'], 1], [['A', 'B'], 1]),
  sendsToken: often([false, 2], [true, 1]),
  hasDefaults: fc.boolean(),
  record: fc.constantFrom(...RECORDS),
  capturesRecord: rarely,
  grants: fc.constantFrom('token', 'token', 'cookie', 'header'),
  isSafe: rarely,
  tag: fc.constantFrom('x', 'y'),
  isLeftOut: often([false, 9], [true, 1]),
  place: fc.nat(99),
  latency: fc.nat(15),
});

function fileOf(drawn, index, all) {
  const { kind, format, record, grants, fate } = drawn;
  const isCleanup = kind === 'cleanup';
  const isLogin = kind === 'login';
  const needs = (index === 0 ? [] : drawn.needs.map((roll) => roll % index)).filter(
    (other) => isCleanup || all[other].kind !== 'cleanup',
  );
  const records = isCleanup ? [record] : isLogin ? [] : drawn.uses;
  const capturesRecord = kind === 'create' || (drawn.capturesRecord && !isCleanup);
  const granted = { token: 'TOKEN', header: 'SHARED_TOKEN' }[grants];
  const rows = drawn.hasRows && !isCleanup && !isLogin ? [1, 2] : [1];
  return {
    ...drawn,
    index,
    name: `${drawn.place}-${index}.${format}`,
    needs: [...new Set(needs)],
    uses: drawn.sendsToken && !isLogin ? [...records, 'TOKEN'] : records,
    captures: isLogin ? granted : capturesRecord ? record : undefined,
    method: { read: 'GET', poll: 'GET', update: 'PUT', cleanup: 'DELETE' }[kind] ?? 'POST',
    writes: kind !== 'read' && kind !== 'poll' && !(isLogin && drawn.isSafe),
    rows,
    fateOf: (row) =>
      fate === 'skips' || !rows.includes(drawn.fatedRow) || row === drawn.fatedRow ? fate : 'passes',
  };
}

/** A table that lacks a variable is refused before the run, so there are tables only where all are set. */
export const filesOf = ({ shapes, isGiven }) =>
  shapes.map((drawn) => ({ ...drawn, hasRows: drawn.hasRows && isGiven })).map(fileOf);

export const anySuite = fc.record({
  shapes: fc.array(shape, { minLength: 1, maxLength: 16, size: 'max' }),
  /** Whether `variables` sets every name. */
  isGiven: often([true, 3], [false, 1]),
  tags: often(['', 4], ['x', 1], ['!x', 1]),
  failFast: often([false, 2], [true, 1]),
  parallelWrites: rarely,
  jobs: fc.integer({ min: 2, max: 8 }),
  shards: fc.integer({ min: 2, max: 3 }),
  cancelAt: fc.nat(99),
});

function linesOf(file, files) {
  const { kind, format, method, index, captures, grants } = file;
  const isHurl = format === 'hurl';
  const use = (name) => (isHurl ? `{{${name}}}` : `{${name}}`);
  const take = (name) => (file.hasDefaults && !isHurl ? `{${name}:-default}` : use(name));
  const query = file.uses.filter((name) => name !== 'TOKEN').map((name) => `&${name}=${take(name)}`);
  const row = file.rows.length > 1 ? use('ROW') : 1;
  const url = `${use('BASE')}/${kind}?file=${index}&row=${row}${query.join('')}`;
  const directives = [
    ...file.needs.map((other) => `needs: ${files[other].name}`),
    `tags: ${file.tag}`,
    kind === 'cleanup' && 'cleanup: true',
    kind === 'login' && file.isSafe && 'safe: true',
    kind === 'login' && grants === 'header' && `share-header: X-Shared: ${use(captures)}`,
    file.rows.length > 1 && 'each: ROW in 1, 2',
  ].filter(Boolean);
  const options = [
    `skip: ${file.fate === 'skips'}`,
    ...(kind === 'poll' ? ['retry: 2', 'retry-interval: 5ms'] : []),
  ];
  const headers = file.uses.includes('TOKEN') ? [`Authorization: ${take('TOKEN')}`] : [];
  const check = 'jsonpath "$.ok" == true';
  if (!isHurl) {
    return [
      `#${method}^${url}`,
      ...headers.map((line) => `#${line}`),
      ...[...directives, ...options].map((line) => `#@${line}`),
      ...(captures ? [`#${captures}$$.value`] : []),
      `#?${check}`,
    ];
  }
  return [
    ...directives.map((line) => `# @${line}`),
    `${method} ${url}`,
    ...headers,
    '[Options]',
    ...options,
    'HTTP 200',
    ...(captures ? ['[Captures]', `${captures}: jsonpath "$.value"`] : []),
    '[Asserts]',
    check,
  ];
}

export const textsOf = (files) => Object.fromEntries(files.map((file) => [file.name, linesOf(file, files)]));

/** What the server answers a row with, so that any value says where it came from. */
export const valueOf = (file, row) => `from-${file.index}-${row}`;

/** `made` has each record that a create made. A poll is ready at its second try. */
export async function serveSuite(t, files, onRequest = () => {}) {
  const state = { seen: [], made: [] };
  const answer = async ({ query, headers }, response) => {
    const file = files[query.file];
    const row = Number(query.row);
    const isFirstTry = !state.seen.some((other) => other.file === file && other.row === row);
    const seen = { file, row, values: { ...query, TOKEN: headers.authorization }, headers };
    state.seen.push(seen);
    const fate = file.kind === 'poll' && isFirstTry ? 'refused' : file.fateOf(row);
    const value = valueOf(file, row);
    if (file.kind === 'create' && fate !== 'refused') state.made.push({ file, value });
    onRequest(state.seen.length);
    await sleep(file.latency);
    if (fate === 'refused') return reply(500)(seen, response);
    if (file.kind === 'login' && file.grants === 'cookie')
      response.setHeader('Set-Cookie', `s=${value}; Path=/`);
    return { ok: fate === 'passes', value: fate === 'nameless' ? undefined : value };
  };
  const { url } = await serve(t, { '*': answer });
  return { url, ...state };
}

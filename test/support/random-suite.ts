// Random suites in both formats, and a server with state that answers them.
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { reply, serve } from './server.ts';

export const RECORDS = ['A', 'B'];
const often = (...weighted) =>
  fc.constantFrom(...weighted.flatMap(([value, weight]) => Array(weight).fill(value)));
const rarely = often([false, 5], [true, 1]);

const shape = fc.record({
  /** A `signup` makes a record and shares a token. A `touch` is a GET that is marked as a write. */
  kind: often(
    ['read', 4],
    ['poll', 1],
    ['login', 3],
    ['create', 4],
    ['signup', 1],
    ['update', 1],
    ['touch', 1],
    ['cleanup', 4],
  ),
  format: often(['barb', 3], ['hurl', 1]),
  /** `nameless` is accepted without an id, `wrong` fails a check after its capture, and `skips` is `skip: true`. */
  fate: often(['passes', 26], ['refused', 2], ['nameless', 1], ['wrong', 1], ['skips', 3]),
  /** The fate is that of this row, and of all if there is no such row. */
  fatedRow: fc.integer({ min: 1, max: 3 }),
  hasRows: rarely,
  needs: fc.array(fc.nat(60), { maxLength: 2 }),
  uses: often([[], 4], [['A'], 1], [['B'], 1], [['A', 'B'], 1]),
  /** The role whose token it sends, or for a login, gives. */
  role: often(['TOKEN', 2], ['ADMIN_TOKEN', 1]),
  sendsToken: often([false, 2], [true, 1]),
  hasDefaults: fc.boolean(),
  record: fc.constantFrom(...RECORDS),
  capturesRecord: rarely,
  grants: fc.constantFrom('token', 'token', 'cookie', 'header'),
  /** A login has `login: true`, and a clean-up names its file. */
  isDeclared: fc.boolean(),
  isSafe: rarely,
  tag: fc.constantFrom('x', 'y'),
  isLeftOut: often([false, 9], [true, 1]),
  folder: fc.constantFrom('a', 'b', 'c'),
  place: fc.nat(99),
  latency: fc.nat(15),
});

export const makesRecord = ({ kind }) => kind === 'create' || kind === 'signup';
export const isToken = (name) => name.endsWith('TOKEN');

/** With `naming`, every file, path and capture gets another name. */
function fileOf(drawn, index, all, suite, naming) {
  const { kind, format, fate, role } = drawn;
  const [isCleanup, isLogin] = [kind === 'cleanup', kind === 'login'];
  const isDeclared = drawn.isDeclared || suite.isDeclared;
  const target = isCleanup && isDeclared ? all.slice(0, index).findLastIndex(makesRecord) : -1;
  const record = all[target]?.record ?? drawn.record;
  const needs = (index === 0 ? [] : drawn.needs.map((roll) => roll % index)).filter(
    (other) => other !== target && (isCleanup || all[other].kind !== 'cleanup'),
  );
  const grants = isLogin ? drawn.grants : kind === 'signup' ? 'header' : undefined;
  const records = isCleanup ? [record] : isLogin ? [] : drawn.uses;
  const capturesRecord = makesRecord(drawn) || (drawn.capturesRecord && !isCleanup);
  const rows = drawn.hasRows && suite.isGiven && !isCleanup && !grants ? [1, 2] : [1];
  return {
    ...drawn,
    index,
    name: `${drawn.folder}/${drawn.place}-${index}${naming ? `-${naming.file}` : ''}.${format}`,
    path: naming?.path ?? kind,
    spell: (name) =>
      !naming ? name : isToken(name) ? name.replace('TOKEN', naming.token) : naming.prefix + name,
    target: target < 0 ? undefined : target,
    needs: [...new Set([...needs, ...(target < 0 ? [] : [target])])],
    record,
    grants,
    loginLine: isLogin && isDeclared ? 'login: true' : suite.isDeclared && 'login: false',
    uses: drawn.sendsToken && !isLogin ? [...records, role] : records,
    captures: isLogin ? { token: role, header: 'SHARED_TOKEN' }[grants] : capturesRecord ? record : undefined,
    method: { read: 'GET', poll: 'GET', touch: 'GET', update: 'PUT', cleanup: 'DELETE' }[kind] ?? 'POST',
    writes: kind !== 'read' && kind !== 'poll' && !(isLogin && (drawn.isSafe || isDeclared)),
    rows,
    fateOf: (row) =>
      fate === 'skips' || !rows.includes(drawn.fatedRow) || row === drawn.fatedRow ? fate : 'passes',
  };
}

/** A table that lacks a variable is refused before the run, so there are tables only where all are set. */
export function filesOf(suite, naming) {
  // In a suite with every role declared, a clean-up that has no file to name becomes a read.
  const shapes = suite.shapes.map((drawn, index, all) =>
    suite.isDeclared && !all.slice(0, index).some(makesRecord) && drawn.kind === 'cleanup'
      ? { ...drawn, kind: 'read' }
      : drawn,
  );
  const files = shapes.map((drawn, index) => fileOf(drawn, index, shapes, suite, naming));
  const targets = files.map(({ target }) => target);
  return files.map((file) => ({
    ...file,
    isLeftOut: file.isLeftOut && file.index > 0 && !targets.includes(file.index),
  }));
}

export const anySuite = fc.record({
  shapes: fc.array(shape, { minLength: 1, maxLength: 16, size: 'max' }),
  /** Whether `variables` sets every name. */
  isGiven: often([true, 3], [false, 1]),
  tags: often(['', 3], ['x', 1], ['!x', 1]),
  readOnly: rarely,
  failFast: often([false, 2], [true, 1]),
  parallelWrites: often([false, 2], ['folders', 3], [true, 1]),
  hasSmoke: often([false, 2], [true, 1]),
  jobs: fc.integer({ min: 2, max: 8 }),
  shards: fc.integer({ min: 2, max: 3 }),
  cancelAt: fc.nat(99),
});

function linesOf(file, files) {
  const { kind, format, method, index, captures, grants, spell } = file;
  const isHurl = format === 'hurl';
  const use = (name) => (isHurl ? `{{${name}}}` : `{${name}}`);
  const take = (name) => (file.hasDefaults && !isHurl ? `{${spell(name)}:-default}` : use(spell(name)));
  const query = file.uses.filter((name) => !isToken(name)).map((name) => `&${name}=${take(name)}`);
  const row = file.rows.length > 1 ? use('ROW') : 1;
  const url = `${use('BASE')}/${file.path}?file=${index}&row=${row}${query.join('')}`;
  const directives = [
    ...file.needs.map((other) => `${other === file.target ? 'cleanup' : 'needs'}: ../${files[other].name}`),
    `tags: ${file.tag}`,
    kind === 'cleanup' && file.target === undefined && 'cleanup: true',
    file.loginLine,
    kind === 'login' && file.isSafe && 'safe: true',
    kind === 'touch' && 'safe: false',
    grants === 'header' && `share-header: X-Api-Key: ${use(spell(captures))}`,
    file.rows.length > 1 && 'each: ROW in 1, 2',
  ].filter(Boolean);
  const options = [
    `skip: ${file.fate === 'skips'}`,
    ...(kind === 'poll' ? ['retry: 2', 'retry-interval: 5ms'] : []),
  ];
  const headers = file.uses.filter(isToken).map((name) => `Authorization: ${take(name)}`);
  const check = 'jsonpath "$.ok" == true';
  if (!isHurl) {
    return [
      `#${method}^${url}`,
      ...headers.map((line) => `#${line}`),
      ...[...directives, ...options].map((line) => `#@${line}`),
      ...(captures ? [`#${spell(captures)}$$.value`] : []),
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
    ...(captures ? ['[Captures]', `${spell(captures)}: jsonpath "$.value"`] : []),
    '[Asserts]',
    check,
  ];
}

export const textsOf = (files) => Object.fromEntries(files.map((file) => [file.name, linesOf(file, files)]));

/** An OpenAPI spec with an operation that no file covers, and two that the files may. */
export const SPEC = JSON.stringify({
  openapi: '3.0.3',
  info: { title: 'Random suite', version: '1' },
  paths: Object.fromEntries(
    ['/extra', '/read', '/touch'].map((path) => [
      path,
      { get: { responses: { default: { description: 'Any' } } } },
    ]),
  ),
});

/** What the server answers a row with, so that any value says where it came from. */
export const valueOf = (file, row) => `from-${file.index}-${row}`;

/** `made` has each record that was made, and `generated` the paths that no file asked for. A poll is ready at its second try. */
export async function serveSuite(t, files, onRequest = () => {}) {
  const state = { seen: [], made: [], generated: [] };
  const answer = async ({ path, query, headers }, response) => {
    const file = files[query.file];
    if (!file) return { count: state.generated.push(path) };
    const row = Number(query.row);
    const isFirstTry = !state.seen.some((other) => other.file === file && other.row === row);
    const open = state.seen.filter(({ isAnswered }) => !isAnswered);
    const seen = { file, row, values: { ...query, [file.role]: headers.authorization }, headers, open };
    state.seen.push(seen);
    const fate = file.kind === 'poll' && isFirstTry ? 'refused' : file.fateOf(row);
    const value = valueOf(file, row);
    if (makesRecord(file) && fate !== 'refused') state.made.push({ file, value });
    onRequest(state.seen.length);
    await sleep(file.latency);
    seen.isAnswered = true;
    if (fate === 'refused') return reply(500)(seen, response);
    if (file.grants === 'cookie') response.setHeader('Set-Cookie', `s=${value}; Path=/`);
    return { ok: fate === 'passes', value: fate === 'nameless' ? undefined : value };
  };
  const { url } = await serve(t, { '*': answer });
  return { url, ...state };
}

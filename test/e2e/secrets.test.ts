import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { PULL_REQUEST, serveGitHub } from '../support/github.ts';
import {
  ENCODINGS,
  FORMATS,
  nesting,
  ordinaryWord,
  secretName,
  secretShape,
  secretValue,
} from '../support/planted.ts';
import { check } from '../support/property.ts';
import { ALL_REPORTS, assertEach, everythingWritten, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

const JWT = ['{"alg":"HS256"}', '{"sub":"1"}', 'signature']
  .map((part) => Buffer.from(part).toString('base64url'))
  .join('.');

test('a capture is masked by its name or its shape, before anything is printed, and reaches later steps whole', async (t) => {
  const values = {
    accessToken: 'value-one',
    ADMIN_API_KEY: 'value-two',
    PLAIN: JWT,
    AUTHOR: 'value-three',
    TOKEN_URL: 'value-four',
    token_type: 'Bearer',
  };
  const api = await serve(t, { '/': Object.values(values) });
  const run = await passing({
    'a.barb': [`#GET^${api.url}`, ...Object.keys(values).map((name, index) => `#${name}$$[${index}]`)],
  });
  assert.deepEqual([run.runner.masks, run.captures], [['value-one', 'value-two', JWT], values]);
  assert.match(run.output, /^(?:::add-mask::.*\r?\n){3}pass/);
});

test('mask and unmask overrule the names', async (t) => {
  const api = await serve(t, { '/': { id: 'order-1234', page_token: 'next-page-5678', ssn: '078-05-1120' } });
  const files = { 'a.barb': [`#GET^${api.url}`, '#ID$$.id', '#PAGE_TOKEN$$.page_token'] };
  const run = await passing(files, { mask: 'id, ssn', unmask: 'PAGE_TOKEN' });
  assert.deepEqual(run.runner.masks, ['order-1234']);
  assert.match(run.rawSummary, /^(?!.*078-05).*next-page-5678/s);
  assert.deepEqual((await passing(files, { mask: '*' })).runner.masks, ['order-1234', 'next-page-5678']);
});

test('fields with secret names are hidden though nobody captured them, also when a filter or a check quotes one', async (t) => {
  const body = {
    user: 'ada',
    refresh_token: 'hidden-one',
    credentials: { pin: 'hidden-two' },
    link: '/x?api_key=hidden-three',
    padding: 'x'.repeat(20_000),
    password: 'hidden-four',
  };
  const api = await serve(t, {
    '/json': body,
    '/xml': reply(200, '<a><Password>hidden-five</Password><input name="csrf_token" value="hidden-six"></a>'),
  });
  const files = {
    'a.barb': `#GET^${api.url}/json`,
    'b.barb': [`#GET^${api.url}/json`, '#$$.password'],
    'c.barb': [`#GET^${api.url}/json`, '#?jsonpath "$.refresh_token" == "x"', '#|.password + 1'],
    'd.barb': `#GET^${api.url}/xml`,
  };
  const written = everythingWritten(await failing(files, ALL_REPORTS));
  assert.match(written, /ada/);
  assert.doesNotMatch(written, /hidden-/);
});

test('a credential written in a file is hidden even when that file does not parse', async () => {
  const run = await failing(
    {
      'a.barb': [
        '#GET^http://127.0.0.1:9',
        '# Authorization: Bearer written-secret',
        '# X-Api-Key: written-key',
      ],
    },
    ALL_REPORTS,
  );
  assert.doesNotMatch(everythingWritten(run), /written-/);
});

test('a bad line among the secrets or in the env file is never quoted', async () => {
  const run = await failing(
    { 'a.barb': '#GET^http://127.0.0.1:9', 'x.env': 'A=1\nstray-one\n' },
    { ...ALL_REPORTS, secrets: 'KEY=first\nstray-two', 'env-file': 'x.env' },
  );
  assertEach(run.errors, [/line 2 of secrets/, /^x.env:2 expected NAME=value/]);
  assert.doesNotMatch(everythingWritten(run), /stray-/);
});

const ROUTES = [
  'input',
  'variable',
  'environment',
  'envFile',
  'capture',
  'late',
  'redacted',
  'header',
  'literal',
  'url',
  'password',
  'cookie',
];

function plantedFiles(origin, secrets) {
  return {
    '.env': `DB_PASSWORD='${secrets.envFile}'`,
    '1-early.barb': [`#GET^${origin}/echo`, '#?body == "x"'],
    '2-login.barb': [`#POST^${origin}/values`, '#SESSION$$.first'],
    '3-use.barb': [
      `#POST^${origin}/echo?s={SESSION}&api_key=${encodeURIComponent(secrets.url)}`,
      '#X-A: {INPUT} {CLIENT_SECRET} {DEPLOY_TOKEN}',
      '#@template: true',
      '#>2-login.barb',
      '',
      '{"a": "{DB_PASSWORD}"}',
    ],
    '4-literal.barb': [
      `#GET^${origin.replace('//', `//ada:${encodeURIComponent(secrets.password)}@`)}/echo`,
      `#Authorization: Bearer ${secrets.literal}`,
      '#A$$.a',
    ],
    '5-error.barb': '#GET^not-a-url/{INPUT}',
    '6-late.barb': [`#POST^${origin}/values`, '#LATE_TOKEN$$.second', '#|.first | tonumber'],
    '7.hurl': [
      `POST ${origin}/values`,
      'HTTP 200',
      '[Captures]',
      'plain: jsonpath "$.third" redact',
      `GET ${origin}/echo`,
      'HTTP 200',
    ],
  };
}

test('no secret is shown, wherever it came from and however a server echoes it', async (t) => {
  let secrets;
  let padding;
  const github = await serveGitHub(t);
  const api = await serve(t, {
    '/values': (request, response) =>
      reply(
        200,
        { first: secrets.capture, second: secrets.late, third: secrets.redacted },
        { 'Set-Cookie': `sid=${secrets.cookie}` },
      )(request, response),
    '/echo': (request, response) => {
      const echoes = Object.values(secrets).flatMap((secret) => ENCODINGS.map((encode) => encode(secret)));
      response.writeHead(500, encodeURIComponent(secrets.late), {
        'X-Echo': encodeURIComponent(secrets.input),
      });
      response.end(`${'.'.repeat(padding)}${[...echoes, ...echoes, ...echoes, ...echoes].join('\n')}`);
    },
  });
  const shapes = fc.uniqueArray(secretShape, {
    minLength: ROUTES.length,
    maxLength: ROUTES.length,
    selector: ([first]) => first,
  });
  await check(
    fc.asyncProperty(shapes, fc.nat(500), async (all, dots) => {
      secrets = Object.fromEntries(ROUTES.map((route, index) => [route, all[index].join('')]));
      secrets.cookie = secrets.cookie.replace(/[é "\\]/g, '');
      padding = dots;
      const inputs = {
        files: '.',
        comment: 'always',
        secrets: `INPUT=${secrets.input}`,
        variables: `CLIENT_SECRET=${secrets.variable}`,
        headers: `X-Api-Key: ${secrets.header}`,
      };
      const options = {
        env: { ...github.env, DEPLOY_TOKEN: secrets.environment },
        event: PULL_REQUEST,
      };
      const run = await failing(plantedFiles(api.url, secrets), { ...inputs, ...ALL_REPORTS }, options);
      const written = everythingWritten(run) + github.comments[0].body;
      for (const [index, route] of ROUTES.entries()) {
        const pieces = [
          all[index][0].slice(0, 7),
          all[index][2].slice(-7),
          ...ENCODINGS.slice(-3).map((encode) => encode(secrets[route]).slice(4, 18)),
        ];
        for (const piece of pieces)
          assert.ok(
            !written.includes(piece),
            `${route} leaked: ${written.substr(Math.max(0, written.indexOf(piece) - 80), 200)}`,
          );
      }
    }),
    3,
  );
});

test("an application's .env masks in the job only what a file uses", async (t) => {
  const api = await serve(t);
  const run = await passing({
    '.env': 'SESSION_DRIVER=file\nAPI_TOKEN=used-value',
    'a.barb': `#GET^${api.url}/?a={API_TOKEN}`,
  });
  assert.deepEqual(run.runner.masks, ['used-value']);
  assert.match(run.output, /^::add-mask::/);
});

test('a secret capture that does not complete still hides its value', async (t) => {
  const planted = ['gate', 'status', 'header', 'filter', 'unmatched', 'list'].map(
    (name) => `${name}-4f9a27c1`,
  );
  const [gate, status, header, filter, unmatched, list] = planted;
  const api = await serve(t, {
    '/gate': reply(201, { value: gate, note: 'still-readable' }),
    '/status': reply(500, { value: status }, { 'X-Value': header }),
    '/rest': { filter, unmatched, list: [list], number: 918273645 },
  });
  const hurl = (path, capture) => [`GET ${api.url}${path}`, 'HTTP 200', '[Captures]', `${capture} redact`];
  const files = {
    'gate.hurl': [...hurl('/gate', 'a: jsonpath "$.value"'), 'note: jsonpath "$.note"'],
    'status.barb': [`#GET^${api.url}/status`, '#TOKEN$$.value', '#PIN?header "X-Value"'],
    'filter.hurl': hurl('/rest', 'b: jsonpath "$.filter" toInt'),
    'unmatched.barb': [`#GET^${api.url}/rest`, '#SESSION?jsonpath "$.unmatched" regex "Bearer (.+)"'],
    'list.hurl': hurl('/rest', 'c: jsonpath "$.list" nth 1'),
    'number.hurl': hurl('/rest', 'd: jsonpath "$.number"'),
  };
  const run = await failing(files, { files: '.', mask: 'PIN', ...ALL_REPORTS });
  assert.deepEqual([run.counts, run.captures], [[0, 6, 0], {}]);
  const written = everythingWritten(run);
  for (const secret of [...planted, '918273645']) assert.ok(!written.includes(secret), secret);
  assert.match(run.summary, /still-readable/);
});

test('in a body of any format a planted secret is hidden and masked as an output, and ordinary words stay readable', async (t) => {
  let bodies;
  const github = await serveGitHub(t);
  const api = await serve(t, {
    '*': (request, response) => reply(200, bodies[request.path.slice(1)])(request, response),
  });
  const kinds = Object.keys(FORMATS).filter((kind) => kind !== 'address');
  const secrets = fc.uniqueArray(secretValue, { minLength: kinds.length, maxLength: kinds.length });
  await check(
    fc.asyncProperty(secretName, nesting, secrets, ordinaryWord, async (name, path, planted, word) => {
      const files = {
        'words.barb': [`#GET^${api.url}/words`, `#x-set-bypass-cookie: ${word}`, '#WORD$$.errors.password'],
      };
      bodies = { words: { errors: { password: word }, message: `email is ${word}` } };
      for (const [index, kind] of kinds.entries()) {
        bodies[kind] = FORMATS[kind]([name, ...path], planted[index], `${kind} is ${word}`);
        const query = `regex "(${planted[index].slice(0, 3)}\\\\d\\\\w+?${planted[index].slice(-3)})\\\\b"`;
        files[`${kind}-read.barb`] = [`#GET^${api.url}/${kind}`, `#V${index}?${query}`];
        files[`${kind}-fail.barb`] = [`#POST^${api.url}/${kind}`, `#?${query} == "x"`, '', bodies[kind]];
      }
      const run = await failing(
        files,
        { ...ALL_REPORTS, comment: 'always' },
        { env: github.env, event: PULL_REQUEST },
      );
      const written = everythingWritten(run) + github.comments[0].body;
      for (const [index, kind] of kinds.entries()) {
        assert.ok(!written.includes(planted[index]), `${kind} leaked`);
        assert.ok(run.summary.includes(`${kind} is ${word}`), `${kind} is not readable`);
      }
      assert.ok(run.summary.includes(`email is ${word}`));
      assert.deepEqual(run.runner.masks.toSorted(), planted.toSorted());
    }),
    2,
  );
});

test('an output that a report hides is masked, unless unmask names it', async (t) => {
  const api = await serve(t, {
    '/': { access_token: 'value-one', tokens: { refresh: 'value-two' }, id: 'order-1234' },
  });
  const files = { 'a.barb': [`#GET^${api.url}`, '#ACCESS$$.access_token', '#BOTH|.tokens', '#ID$$.id'] };
  assert.deepEqual((await passing(files)).runner.masks, ['value-one', 'value-two']);
  const run = await passing(files, { unmask: 'access, both' });
  assert.deepEqual([run.runner.masks, run.captures.ACCESS], [[], 'value-one']);
});

test('a secret in a response header or a request body is hidden where a later response echoes it', async (t) => {
  const [inHeader, inBody] = ['Hd71kQp20xLm94Za', 'Bd38wEr56tYu12Io'];
  const api = await serve(t, {
    '/give': reply(200, '', { 'X-Auth-Token': inHeader }),
    '/take': reply(204),
    '/echo': reply(200, `you have ${inHeader} and ${inBody}`),
  });
  const files = {
    'a.barb': `#GET^${api.url}/give`,
    'b.barb': [`#POST^${api.url}/take`, '', `{"password": "${inBody}"}`],
    'c.barb': `#GET^${api.url}/echo`,
  };
  const written = everythingWritten(await passing(files, ALL_REPORTS));
  assert.match(written, /you have \*\*\* and \*\*\*/);
  assert.doesNotMatch(written, new RegExp(`${inHeader}|${inBody}`));
});

test('a capture that a shared header uses as a credential is masked, though no file sends it', async (t) => {
  const api = await serve(t, { '/': { value: 'Sh55dFg78hJk90Lp' } });
  const run = await passing({
    'a.barb': [`#GET^${api.url}`, '#WHO$$.value', '#@share-header: Authorization: Bearer {WHO}'],
  });
  assert.deepEqual(run.runner.masks, ['Sh55dFg78hJk90Lp']);
});

// What the log says about redirects, and the verbose log.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, barb, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';

test('the log shows a redirect, and warns of one to a sign-in page unless the file checks for it', async (t) => {
  const api = await serve(t, {
    '/admin': reply(302, '', { Location: '/login?next=/admin', 'Set-Cookie': 'seen=1' }),
    '/old': reply(301, '', { Location: '/new' }),
  });
  const admin = (...lines) => ({ 'a.barb': [`#GET^${api.url}/admin`, ...lines] });
  const run = await passing({
    ...admin('#?status == 200'),
    'b.barb': `#GET^${api.url}/old`,
    'c.barb': [`#GET^${api.url}/admin`, '#?url contains "/login"'],
    'd.barb': [`#GET^${api.url}/admin`, '#?redirects count == 1'],
  });
  assert.match(run.log, /pass a.barb \(200 via 302 to \/login, .*\npass b.barb \(200 via 301 to \/new, /);
  assert.match(run.summary, /200 via <code>302 to \/login</);
  assertEach(run.warnings, [/^a.barb:1 .*sign-in page/]);
  const failed = await failing(
    admin('#?status == 302', '#?header "Location" exists', '#?cookie "seen" exists', '#?body == ""'),
  );
  assert.deepEqual(
    failed.errors.map((error) => error.includes('#@location: false')),
    [true, true, true, false],
  );
});

test('the path of a redirect is not printed before a later file can capture it as a secret', async (t) => {
  const api = await serve(t, {
    '/a': reply(302, '', { Location: '/reset/late-secret-value' }),
    '/b': { v: 'late-secret-value' },
  });
  const run = await passing({
    'a.barb': `#POST^${api.url}/a`,
    'b.barb': [`#GET^${api.url}/b`, '#V?jsonpath "$.v" redact'],
  });
  assert.match(run.runner.unmasked.join('\n'), /pass a.barb \(200 via 302 to \/reset\/\*\*\*/);
});

test('the verbose log shows every redirect without secrets or commands, in one group per test, and debug logging turns it on', async (t) => {
  const api = await serve(t, {
    '/login': reply(307, 'moved', { Location: '/session' }),
    '/session': reply(200, '{"token":"abcdef123456"}', { 'Set-Cookie': 'sid=cookie-value-1' }),
    '/me': reply(200, '::error::planted'),
  });
  const files = {
    'a.barb': [`#POST^${api.url}/login`, '#TOKEN$$.token', '', '{"user":"ada","password":"hunter2-hunter2"}'],
    'b.barb': [`#GET^${api.url}/me`, '#Authorization: Bearer {TOKEN}', '#@needs: a.barb'],
  };
  const hops =
    /> POST .*\/login\n.*"ada".*< HTTP\/1.1 307 .*moved.*> POST .*\/session\n.*"ada".*< HTTP\/1.1 200.*> Authorization: Bearer \*\*\*/s;
  const secrets = /abcdef123456|cookie-value-1|hunter2/;
  for (const run of [
    await passing(files, { verbose: true }),
    await passing(files, {}, { env: { RUNNER_DEBUG: '1' } }),
  ]) {
    assert.match(run.log, hops);
    assert.doesNotMatch(run.runner.unmasked.join('\n'), secrets);
    assert.deepEqual([run.runner.commands.filter((name) => name === 'group').length, run.errors], [2, []]);
  }
  const { stderr } = await barb(files, ['-v', '--test', '.']);
  assert.match(stderr, hops);
  assert.doesNotMatch(stderr, secrets);
  assert.doesNotMatch((await passing(files)).log, /^> /m);
});

// Whatever a server sends, the reports stay whole, inert and free of secrets.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { marked } from 'marked';
import { both } from '../support/both-formats.ts';
import { ALL_REPORTS, everythingWritten, failing, passing } from '../support/run.ts';
import { reply, serve } from '../support/server.ts';
import { parseXml } from '../support/xml.ts';

const ALL = { files: '.' };

test('a short secret, or one of several lines, is hidden without masking ordinary text', async (t) => {
  const api = await serve(t, { '*': ({ query }) => ({ pin: query.pin, echo: 'very-private-key-material' }) });
  const secrets = 'PIN=1\nACCOUNT={\n  "id": 1,\n  "private_key": "very-private-key-material"\n}';
  const run = await passing(both(`${api.url}/?pin={PIN}`), { ...ALL, ...ALL_REPORTS, secrets });
  assert.ok(
    run.runner.masks.every((mask) => mask.length > 8 && !mask.includes('\n')),
    run.runner.masks.join(),
  );
  assert.ok(run.summary.includes('GET /?pin=***'));
  assert.doesNotMatch(everythingWritten(run), /very-private|pin=1|pin\W+1/);
});

test('a secret is absent from reports, however it is echoed or cut', async (t) => {
  const secret = 'zq+"x%y/é-7Kp';
  const forms = [
    secret,
    encodeURIComponent(secret),
    JSON.stringify(secret).slice(1, -1),
    Buffer.from(`ada:${secret}`).toString('base64'),
    Buffer.from(secret).toString('hex'),
  ];
  const api = await serve(t, {
    '/echo': reply(500, forms.join('\n')),
    '/cut': reply(500, `${' '.repeat(16_384 - 9)}${secret}`),
    '/fold': reply(500, `${'.'.repeat(6000 - 9)}${secret}`),
  });
  const files = {
    ...both(`${api.url}/echo`),
    'c.barb': `#GET^${api.url}/cut`,
    'd.barb': `#GET^${api.url}/fold`,
  };
  const written = everythingWritten(await failing(files, { ...ALL, ...ALL_REPORTS, secrets: `S=${secret}` }));
  for (const piece of ['zq+', 'zq%2B', '7Kp', forms[3].slice(8, 16), forms[4].slice(0, 8)])
    assert.ok(!written.includes(piece), piece);
});

test('a report survives a 2 MB body, a control byte and 5,000 files', async (t) => {
  const api = await serve(t, {
    '/bad': reply(500, `\x01${'<é>'.repeat(500_000)}`),
    '*': { text: 'fine '.repeat(100) },
  });
  const many = Object.fromEntries(
    Array.from({ length: 5000 }, (_, index) => [`${index}.barb`, `#GET^${api.url}/${index}`]),
  );
  const run = await failing(
    { ...many, ...both(`${api.url}/bad`, { check: 'body == "\\u{1}"' }) },
    { ...ALL, ...ALL_REPORTS },
  );
  assert.match(
    run.summary,
    /2 failed, 5,000 passed.*more tests did not fit.*a.barb.*\\x01&lt;é&gt;.*b.hurl/s,
  );
  assert.equal(parseXml(run.read('out/junit.xml')).getElementsByTagName('testcase').length, 5002);
});

test('a response does not act on the job', async (t) => {
  const hostile =
    '::error::x\n  ::add-mask::pass\r::stop-commands::t\u2028::warning::y ##[error]z </table></pre><img src=x> [a](b)\n\n# title @team \x1b[2J';
  const api = await serve(t, {
    '/bad': (request, response) => void response.writeHead(200, '##[error]s <img src=x> @team').end(hostile),
  });
  const files = {
    ...both(`${api.url}/bad`, { check: 'body == "x"', capture: 'jsonpath "$.a"' }),
    'c.barb': `#GET^${api.url}/bad`,
  };
  const run = await failing(files, { ...ALL, ...ALL_REPORTS });
  assert.deepEqual(run.runner.commands, Array(4).fill('error'));
  assert.ok(!everythingWritten(run).includes('\x1b'));
  const page = marked.parse(run.summary);
  assert.doesNotMatch(page + run.read('out/report.html'), /<img|href="b"|<h1>title/);
  assert.doesNotMatch(page.replace(/<(pre|code)>.*?<\/\1>/gs, ''), /@team/);
  assert.equal(page.match(/<\/table>/g).length, 1);
});

// Request files as editors save them, and as users of other tools write them.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertEach, failing, passing } from '../support/run.ts';
import { serve } from '../support/server.ts';

const crlf = (text) => text.replaceAll('\n', '\r\n');
const SAVED = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: crlf,
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'UTF-16 from PowerShell': (text) => Buffer.from(`\ufeff${crlf(text)}`, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1'),
  'blank lines above': (text) => `\n  \n${text}`,
  'trailing spaces': (text) => text.replace(/^(?!\{| "|\}).*$/gm, '$& \t'),
  'lower case and backslashes': (text) => text.replace('#POST^', '#post^').replace('../auth/', '..\\auth\\'),
};

for (const [how, save] of Object.entries(SAVED)) {
  test(`files saved with ${how} give the same requests`, async (t) => {
    const api = await serve(t, { '/login': { id: 7 } });
    const body = '{\n "a": "é€"\n}';
    const files = {
      '.env': `# Settings\nBASE=${api.url}\nNOTE="café €"\n`,
      'auth/login.barb': '#POST^{BASE}/login\n#ID$$.id\n',
      's/a.barb': `#POST^{BASE}/{ID}?note={NOTE}\n#X-A: b\n#>../auth/login.barb\n\n${body}\n`,
      's/b.hurl': `# @needs: ../auth/login.barb\nPOST {{BASE}}/{{ID}}?note={{NOTE}}\nX-A: b\n${body}\nHTTP 200\n`,
    };
    const run = await passing(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, save(text)])),
      { files: 's' },
    );
    const sent = api.requests
      .slice(1)
      .map((request) => [request.path, request.query.note, request.headers['x-a'], request.body]);
    assert.deepEqual([sent, run.warnings], [Array(2).fill(['/7', 'café €', 'b', body]), []]);
  });
}

test('habits from other tools get the right spelling', async () => {
  const run = await failing({
    'a.barb': '#GET^{{BASE}}/a',
    'b.barb': '#GET^${BASE}/a',
    'c.barb': ['#POST^{BASE}', '{"a": 1}'],
    'd.barb': 'GET {BASE}/a',
    'e.barb': ['#GET^{BASE}', '# Accept: text/plain', 'X-A: b'],
  });
  const spellings = [
    /Write \{BASE\}/,
    /Write \{BASE\}/,
    /put an empty line above it/,
    /Write #GET\^\{BASE\}\/a/,
    /"#Accept: text\/plain".*"## Accept/,
    /write #X-A: b/,
  ];
  assertEach(run.errors, spellings);
});

test('a file in another code page gets a warning that names the cause', async (t) => {
  const api = await serve(t);
  const cyrillic = (start) =>
    Buffer.concat([Buffer.from(start), Buffer.from([0xcf, 0xf0, 0xe8, 0xe2, 0xe5, 0xf2])]);
  const run = await passing({ '.env': cyrillic('A=1\nB='), 'a.barb': cyrillic(`#POST^${api.url}\n\n`) });
  assertEach(run.warnings, [/^.env:2 this file is not UTF-8/, /^a.barb:3 this file is not UTF-8/]);
});

// What `--update` produces and writes.
import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { Problem } from '../../src/model/diagnostic.ts';
import { literalText } from '../../src/model/template.ts';
import { ResponseBody } from '../../src/assert/body.ts';
import { runCheck } from '../../src/assert/checks.ts';
import { writeExpected } from '../../src/assert/json/update.ts';
import { temporaryFolder } from '../../tools/runner.ts';

const SUITE = temporaryFolder();

function expecting(body, ignored, file, update?) {
  const lines = ['#GET^http://localhost', '#@expect: a.json', ...ignored.map((path) => `#@ignore: ${path}`)];
  const response = { status: 200, headers: [], rawBody: Buffer.from(body) };
  writeFileSync(join(SUITE, 'a.json'), file);
  return runCheck(parseBarb('a.barb', lines.join('\n')).entries[0].checks[0], {
    exchange: { last: { response } },
    body: new ResponseBody(response, 1e6),
    render: literalText,
    renderPath: literalText,
    locate: (path) => join(SUITE, path),
    update,
  });
}

test('the updated text keeps digits, lacks ignored places, and passes', async () => {
  const body =
    '{"id":9007199254740993,"price":1.50,"__proto__":{"at":1},"list":[1,2,3],"rows":[{"ad":true},{"n":1}]}';
  const ignored = ['$..at', '$.list[0]', '$.rows[?@.ad]'];
  const updates = [];
  assert.deepEqual(await expecting(body, ignored, 'not JSON', (...update) => updates.push(update)), []);
  const [[path, json]] = updates;
  assert.equal(path, join(SUITE, 'a.json'));
  assert.match(json, /^\{\n {2}"id": [^]*\n\}\n$/);
  assert.equal(
    json.replace(/\s/g, ''),
    '{"id":9007199254740993,"price":1.50,"__proto__":{},"list":[null,2,3],"rows":[{"n":1}]}',
  );
  assert.deepEqual(await expecting(body, ignored, json), []);
  assert.equal((await expecting(body.replace('2,3', '2,4'), ignored, json)).length, 1);
});

test('a file is written once, with its folder, and nothing is left beside it', () => {
  const folder = join(temporaryFolder(), 'expected');
  const write = (json) => writeExpected(join(folder, 'a.json'), json, () => false);
  assert.deepEqual([write('[1]\n'), write('[1]\n'), write('[2]\n')], [true, false, true]);
  assert.equal(readFileSync(join(folder, 'a.json'), 'utf8'), '[2]\n');
  mkdirSync(join(folder, 'b.json'));
  assert.throws(
    () => writeExpected(join(folder, 'b.json'), '1', () => false),
    /cannot write b.json: it is a folder/,
  );
  assert.deepEqual(readdirSync(folder), ['a.json', 'b.json']);
});

test('a secret is refused with the lines that leave it out, and the file stays', () => {
  const path = join(temporaryFolder(), 'a.json');
  writeFileSync(path, '{}');
  const json = '{"users": [{"api key": "a"}, {"api key": "b", "name": "c"}]}';
  assert.throws(
    () => writeExpected(path, json, (text) => /^\{"users":\[\{"api key":"."\}\]\}$/.test(text)),
    (error) =>
      error instanceof Problem && error.details.hint.endsWith('add:\n#@ignore: $.users[*]["api key"]'),
  );
  assert.equal(readFileSync(path, 'utf8'), '{}');
});

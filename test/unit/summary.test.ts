import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { reasonOf } from '../../src/report/causes.ts';
import { coveragePhrase, variablesAdvice } from '../../src/report/coverage.ts';
import { renderHtml } from '../../src/report/html.ts';
import { renderMarkdown } from '../../src/report/markdown/render.ts';
import { wrapName, wrapText } from '../../src/report/markdown/wrap.ts';
import { inert } from '../../src/report/plain-text.ts';
import { runHint } from '../../src/report/run-hint.ts';
import { renderProblems, totalLines } from '../../src/report/terminal.ts';
import { headline } from '../../src/report/wording.ts';
import {
  awkwardTests,
  error,
  firstOpenApiRun,
  refused,
  runResult,
  skipped,
  testResult,
  times,
  warning,
} from '../support/results.ts';

const COMMENT = { bodies: 'none', maxBytes: 61_000 };

const summaryOf = (run, options = {}) =>
  renderMarkdown(run, { bodies: 'all', maxBytes: 1_000_000, outputNames: [], ...options });
const headings = (summary) => [...summary.matchAll(/<h4>(.*?)<\/h4>/g)].map(([, text]) => text);
const occurrences = (text, part) => text.split(part).length - 1;
const failing = (name, ...diagnostics) => testResult(name, { diagnostics });
const passes = (count) => times(count, (index) => testResult(`pass${index}.barb`));

test('the headline counts warnings and accepted findings, and coverage follows it', () => {
  const run = firstOpenApiRun();
  assert.equal(headline(run), '60 failed, 128 passed, 12 skipped, 8 warnings, 12 accepted findings');
  assert.equal(
    coveragePhrase(run.coverage),
    'OpenAPI coverage: 53%, 128 of 240 operations (128 passed, 60 failed, 52 untested)',
  );
  assert.match(summaryOf(run), /^### ❌ 60 failed(?:(?!<table>).)*OpenAPI coverage/s);
});

test('the host and the shared folder are shown once, and another host stays in its URL', () => {
  const elsewhere = { request: { url: 'https://auth.example.com/token' }, role: 'dependency' };
  const summary = summaryOf(
    runResult([
      testResult('api/smoke/login.barb', elsewhere),
      testResult('api/smoke/orders/list.barb'),
      skipped('api/smoke/orders/get.barb', 'it needs api/smoke/login.barb, which writes'),
    ]),
  );
  assert.deepEqual([occurrences(summary, 'staging.example.com'), occurrences(summary, 'api/smoke/')], [1, 1]);
  assert.match(summary, /GET https:\/\/auth.example.com\/token.*orders\/list.barb.*GET \/orders/s);
});

test('folders that only start alike are not shared', () => {
  const summary = summaryOf(runResult([testResult('order/a.barb'), testResult('orders/a.barb')]));
  assert.match(summary, /<code>order\/a.barb.*<code>orders\/a.barb/s);
});

test('each cause is one entry, the most common first, and it lists its tests', () => {
  const rule = (path) => error(`${path}: expected a list, got null`, { cause: 'labels must be a list' });
  const run = runResult([
    failing('a.barb', error('first check'), error('second check')),
    failing('b.barb', rule('$.labels'), error('only in b')),
    failing('c.barb', rule('$[0].labels')),
    ...times(36, (index) => refused(`refused${index}.barb`)),
  ]);
  const summary = summaryOf(run);
  assert.deepEqual(headings(summary), [
    '❌ the server answered 401 (36 tests)',
    '❌ labels must be a list (2 tests)',
    '❌ first check',
    '❌ only in b',
  ]);
  for (const text of ['second check', '$[0].labels: expected a list', 'refused35.barb'])
    assert.ok(summary.includes(text), text);
  assert.equal(renderHtml(run).match(/<h3 class="cause/g).length, 4);
  const log = renderProblems(run, true);
  assert.equal(occurrences(log, 'error: the server answered 401'), 1);
  assert.match(log, /the same cause in 35 more places:\n {2}refused1.barb:2\n/);
  assert.match(log, /c.barb:2, \$\[0\].labels: expected a list, got null/);
});

test('warnings and skipped tests are grouped too', () => {
  const summary = summaryOf(firstOpenApiRun());
  assert.equal(occurrences(summary, 'Skipped: the baseline accepts'), 1);
  assert.match(headings(summary).at(-1), /^⚠️ \$.email: .* \(8 tests\)$/);
});

test('a message of release 1.0 gets its values, and a newer one is left alone', () => {
  const values = { expected: '49', actual: '24.5' };
  assert.equal(
    reasonOf(error('the jsonpath check failed', values)),
    'the jsonpath check failed: expected 49, got 24.5',
  );
  assert.equal(reasonOf(error('$.total: expected 49, got 24.5', values)), '$.total: expected 49, got 24.5');
});

test('a sentence names the input to set only if one cause explains the run', () => {
  const refusals = (count, status) => times(count, (index) => refused(`${index}.barb`, status));
  const hintOf = (...tests) => runHint(runResult(tests.flat()));
  assert.match(hintOf(refusals(36), passes(15)), /^36 of 51 tests failed for one reason: .* 401\. .*headers/);
  assert.match(hintOf(refusals(6), awkwardTests(150, 30)), /^6 of 156 tests .*headers/);
  assert.match(hintOf(refusals(6, 403), passes(50)), /permissions/);
  assert.match(hintOf(refusals(9, 404), passes(1)), /openapi-base/);
  assert.match(hintOf(refusals(9, 503)), /wait-for/);
  assert.equal(hintOf(refusals(9, 500)), '9 of 9 tests failed for one reason: the server answered 500.');
  assert.match(
    hintOf({ ...refused('login.barb'), role: 'dependency' }, skipped('a.barb', 'it needs login.barb')),
    /credentials in the `secrets` input/,
  );
  const given = error('the server answered 401', { runHint: 'Set openapi-needs.' });
  assert.match(
    hintOf(refusals(3), testResult('GET /a', { status: 401, diagnostics: [given] })),
    /401\. Set openapi-needs\.$/,
  );

  assert.equal(hintOf(refusals(1), passes(1)), undefined);
  assert.equal(hintOf(refusals(6, 404), passes(50)), undefined);
  assert.equal(hintOf(awkwardTests(20, 20)), undefined);
  assert.doesNotMatch(
    hintOf(times(9, (index) => failing(`${index}.barb`, error('$.id: expected 401')))),
    /headers/,
  );
});

test('the variables that unlock the most operations are named, with those that they need beside them', () => {
  const needing = (count, ...unsetVariables) =>
    times(count, () => ({ name: 'GET /', tags: [], covered: false, unsetVariables }));
  const operations = [
    ...needing(50, 'owner', 'repo'),
    ...needing(2, 'owner'),
    ...needing(20, 'owner', 'repo', 'id'),
    ...needing(9, 'org'),
    ...needing(1, 'sha'),
    ...needing(30),
  ];
  assert.equal(
    variablesAdvice({ operations }, String),
    'To test more, set these variables: owner and repo (52 operations), then id (20 more), then org (9 more).',
  );
  assert.equal(variablesAdvice({ operations: needing(3) }, String), undefined);
});

test('a failed run offers the lines for the baseline, and a green one does not', () => {
  const baseline = { file: 'known.txt', accepted: [], newLines: ['403 GET /admin', '404 GET /old'] };
  const run = runResult([refused('GET /admin', 403)], { baseline });
  assert.match(summaryOf(run, COMMENT), /known.txt.*<pre>403 GET \/admin&#10;404 GET \/old<\/pre>/);
  assert.match(renderHtml(run), /known.txt.*<pre>403 GET \/admin\n404 GET \/old<\/pre>/);
  assert.match(totalLines(run), /To accept 2 new findings, run barb --update/);
  assert.doesNotMatch(summaryOf(runResult(passes(1), { baseline })), /known.txt/);
});

test('the body of a generated request is shown only if it failed', () => {
  const quoting = warning('body: expected JSON, got private-3', { actual: 'private-3', quotesBody: true });
  const run = runResult([
    testResult('GET /users', { body: 'private-1' }),
    testResult('GET /admin', { body: 'private-2', verdict: 'skipped', skipReason: 'it is accepted' }),
    testResult('GET /text', { body: 'private-3', diagnostics: [quoting] }),
    testResult('GET /broken', { body: 'failed-body', diagnostics: [error('broken')] }),
    testResult('a.barb', { body: 'chosen-body' }),
  ]);
  for (const page of [summaryOf(run), renderHtml(run)]) {
    assert.doesNotMatch(page, /private/);
    assert.ok(page.includes('failed-body') && page.includes('chosen-body'));
  }
});

test('the comment holds no body, even where a reason quotes one', () => {
  const quoting = error('body: expected "ok", got "private"', { actual: '"private"', quotesBody: true });
  const tests = times(8, (index) => testResult(`${index}.barb`, { body: 'private', diagnostics: [quoting] }));
  const comment = summaryOf(runResult([...tests, testResult('a.barb', { body: 'private' })]), COMMENT);
  assert.match(comment, /body: expected &quot;ok&quot;/);
  assert.doesNotMatch(comment, /private/);
});

test("a script's log is in the log and the HTML report, and in the summary only under a failure", () => {
  const run = runResult([
    testResult('a.http', { request: { log: 'from-pass\n::error::forged' } }),
    testResult('b.http', { request: { log: 'from-failure' }, diagnostics: [error('broken')] }),
  ]);
  const logged = (text) => text.match(/from-\w+/g)?.sort();
  assert.match(renderProblems(run, true), /^log of a.http:\nfrom-pass\n\\::error/);
  assert.deepEqual([renderHtml(run), summaryOf(run), summaryOf(run, COMMENT)].map(logged), [
    ['from-failure', 'from-pass'],
    ['from-failure'],
    undefined,
  ]);
});

test('a large run fits the limit, keeps its failures, and counts what it left out', () => {
  const many = times(300, (index) => warning(`warning ${index} ${'&'.repeat(500)}`));
  const { coverage, baseline } = firstOpenApiRun();
  const run = runResult(awkwardTests(3000, 1500), {
    diagnostics: many,
    notices: many.map(({ message }) => message),
    coverage,
    baseline: { ...baseline, newLines: many.map(({ message }) => message) },
  });
  for (const options of [{ maxBytes: 1_000_000 }, COMMENT]) {
    const summary = summaryOf(run, options);
    assert.ok(Buffer.byteLength(summary) <= options.maxBytes);
    assert.match(summary, /\$.items\[0\].total: expected 49.*more tests did not fit.*<h4>❌/s);
  }
});

test('of very many passes the first 500 are listed, and none is looked up for a link', () => {
  const summary = summaryOf(runResult(passes(1500)), { urlOf: assert.fail });
  assert.match(summary, /pass499.barb.*1,000 more tests did not fit/s);
  assert.doesNotMatch(summary, /pass500.barb/);
});

test('wrapping leaves no word wider than its cell, and keeps all of a name', () => {
  const unit = fc.constantFrom(...'ab1-/_.,:"&$[ ');
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 300, size: 'max' }), (text) => {
      const name = wrapName(text, 16);
      assert.equal(name.replaceAll('\n', ''), text);
      for (const word of `${name} ${wrapText(text, 16)}`.split(/[ \n]|(?<=\w-)(?=\w)/))
        assert.ok(word.length <= 16, word);
    }),
  );
});

test('wrapping never breaks a token, which the runner could then not hide', () => {
  const token = 'wJalrXUtnFEMI/K7MDENG/bPxRfi.YzCY';
  assert.equal(wrapText(`{"id":1,"key":"${token}"}`, 36), `{"id":1,"key":\n"${token}"}`);
  assert.equal(wrapText(token, 20), 'wJalrXUtnFEM…');
});

test("no CI system finds a command in a server's text", () => {
  const commands = {
    'a ##vso[task.setvariable variable=A]b': 'a ##vso\\[task.setvariable variable=A]b',
    "##teamcity[buildStatus status='SUCCESS']": "##teamcity\\[buildStatus status='SUCCESS']",
    '###VSO[x] ##[error] ##octopus[y]': '###VSO\\[x] ##\\[error] ##octopus\\[y]',
    'a\n  ::error::b': 'a\n  \\::error::b',
    'a\n--- group\n^^^ +++': 'a\n\\--- group\n\\^^^ +++',
    '\x1b[0Ksection_start:1:a\r': '\\x1b[0Ksection_start:1:a\\x0d',
    '## Title [a](b) a::b ---': '## Title [a](b) a::b ---',
  };
  for (const [text, shown] of Object.entries(commands)) assert.equal(inert(text), shown);
});

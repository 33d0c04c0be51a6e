import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Redactor } from '../../src/report/redact.ts';
import { namesASecret } from '../../src/secrets/names.ts';
import { Vault } from '../../src/secrets/vault.ts';
import { excerpt } from '../../src/support/text.ts';
import { check } from '../support/property.ts';

function redactorOf(...secrets) {
  const vault = new Vault({ mask: new Set(), unmask: new Set(), detects: true });
  for (const secret of secrets) vault.meet({ kind: 'declared', name: 'KEY', value: secret });
  return new Redactor(vault);
}

test('names that hold a secret, and names that only describe one', () => {
  const secret =
    'TOKEN accessToken ADMIN_API_KEY x-api-key apikey PGPASSWORD csrftoken JSESSIONID SESSION_ID Set-Cookie auth client_secret TOKEN_2 privateKey';
  const plain =
    'AUTHOR authority TOKEN_URL token_type session_count tokenExpiresAt hasPassword max_tokens key monkey passenger PWD SSH_AUTH_SOCK';
  assert.deepEqual(
    secret.split(' ').filter((name) => !namesASecret(name)),
    [],
  );
  assert.deepEqual(plain.split(' ').filter(namesASecret), []);
});

test('overlapping secrets are hidden as one, and a short one only where it stands alone', () => {
  assert.equal(redactorOf('abcdef', 'defghi').text('<abcdefghi>'), '<***>');
  assert.equal(redactorOf('1').text('127.0.0.1 page=1 of 10'), '127.0.0.1 page=*** of 10');
});

test('a header keeps its scheme and its cookie names', () => {
  const headers = [
    ['Authorization', 'Bearer abc'],
    ['Cookie', 'a=1; b=2'],
    ['Set-Cookie', 'a=1; Path=/'],
    ['X-Api-Key', 'abc'],
    ['Accept', '*/*'],
  ];
  const redacted = redactorOf().data(headers.map(([name, value]) => ({ name, value })));
  assert.deepEqual(
    redacted.map(({ value }) => value),
    ['Bearer ***', 'a=***; b=***', 'a=***; Path=/', '***', '*/*'],
  );
});

test('carets stay under their text when a secret before them is hidden', () => {
  const { source, column, length } = redactorOf('long-secret').data({
    source: 'a long-secret here',
    column: 15,
    length: 4,
  });
  assert.equal(source.substr(column - 1, length), 'here');
});

test('wherever a text is cut, at most three characters of a secret are left', () => {
  const secret = fc.stringMatching(/^[A-Z]{4}[A-Z+/"é ]{0,12}[A-Z]{4}$/);
  const encoding = fc.constantFrom(
    (text) => text,
    encodeURIComponent,
    (text) => JSON.stringify(text).slice(1, -1),
  );
  check(
    fc.property(secret, encoding, fc.nat(60), (value, encode, length) => {
      assert.match(
        redactorOf(value).text(excerpt(`.....${encode(value)}.....`, length)),
        /^\.*(?:[A-Z]{0,3}|\*\*\*(?:%\w?|\\|%C3(?:%\w?)?)?\.*)…?$/,
      );
    }),
    2000,
  );
});

test('a placeholder under a secret name is not itself a secret', () => {
  const line = '/a?token={TOKEN} {"password": "{PASSWORD}", "secret": "{{ secret }}", "api_key": {KEY}}';
  assert.equal(redactorOf().text(line), line);
});

// The TextMate grammar in editors/vscode/, run by the library that VS Code itself uses.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { test } from 'node:test';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { DIRECTIVE_NAMES } from '../../src/formats/barb/preamble.ts';
import { FILTER_ARGUMENTS, PREDICATE_OPERANDS, QUERY_ARGUMENTS } from '../../src/model/check.ts';
import { OPTION_KINDS } from '../../src/model/options.ts';

const readJson = (path) => JSON.parse(readFileSync(join('editors/vscode', path), 'utf8'));
const { contributes } = readJson('package.json');
const [{ scopeName, path, language }] = contributes.grammars;

await oniguruma.loadWASM(
  readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm')),
);
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => readJson(path),
});
const grammar = await registry.loadGrammar(scopeName);

/** For each line, the text and the innermost scope of each token that is not blank. */
function tokenize(lines) {
  let state = textmate.INITIAL;
  return lines.map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .map(({ startIndex, endIndex, scopes }) => [line.slice(startIndex, endIndex).trim(), scopes.at(-1)])
      .filter(([text]) => text !== '');
  });
}

/** Checks the tokens of the last line. */
function assertScopes(lines, expected) {
  const tokens = new Map(tokenize(lines).at(-1));
  for (const [text, scope] of Object.entries(expected))
    assert.equal(tokens.get(text), `${scope}.barb`, `${text} in ${lines.at(-1)}`);
}

const REQUEST = '#POST^https://example.com';
const [DIRECTIVE, CAPTURE, PLACEHOLDER] = [
  'keyword.control.directive',
  'variable.other.capture',
  'variable.other.placeholder',
];

test('the extension gives .barb files this grammar, and comments a line out with ##', () => {
  const [{ id, extensions, configuration }] = contributes.languages;
  assert.deepEqual([id, extensions, readJson(path).scopeName], [language, ['.barb'], scopeName]);
  assert.equal(readJson(configuration).comments.lineComment, '##');
});

test('in examples/, only comments look like comments, and no line is marked as wrong', () => {
  const files = readdirSync('examples', { recursive: true }).filter((name) => name.endsWith('.barb'));
  assert.ok(files.length >= 5);
  for (const file of files) {
    const lines = readFileSync(join('examples', file), 'utf8').split('\n');
    for (const [index, tokens] of tokenize(lines).entries()) {
      const [scopes, line] = [tokens.map(([, scope]) => scope).join(' '), lines[index]];
      assert.doesNotMatch(scopes, /invalid/, line);
      assert.equal(scopes.startsWith('comment'), /^#[# ]/.test(line), line);
      if (/^#[^# ]/.test(line)) assert.match(scopes, /keyword|entity/, line);
    }
  }
});

test('each kind of line has scopes of its own', () => {
  assertScopes(['## Above the request', '', '#get^{BASE_URL}/a'], {
    get: 'keyword.control.method',
    '{BASE_URL}': PLACEHOLDER,
    '/a': 'string.other.url',
  });
  const expected = {
    '## #?status == 200': { '## #?status == 200': 'comment.line.number-sign' },
    '# A note': { '# A note': 'comment.line.number-sign' },
    '#X-Price: $5 | {newUuid}': {
      'X-Price': 'entity.name.tag.header',
      '{newUuid}': 'variable.language.placeholder',
    },
    '#X-Mode: {MODE:-fast} \\{A}': {
      fast: 'string.unquoted.default',
      '\\{': 'constant.character.escape',
      'A}': 'string.unquoted',
    },
    '#>login.barb': { '>': 'keyword.control.import', 'login.barb': 'string.other.path' },
    '#$.a': { '.a': 'string.other.jsonpath' },
    '#ID$$.id': { ID: CAPTURE, '$.id': 'string.other.jsonpath' },
    '#|map(.name)': { map: 'support.function', '.name': 'variable.other.property' },
    '#A|{b: .c}': { A: CAPTURE, '.c': 'variable.other.property' },
    '#?status == 201 # Created': {
      status: 'support.type.query',
      201: 'constant.numeric',
      '# Created': 'comment.line.number-sign',
    },
    '#?body matches /a#{3}/': { '/a#{3}/': 'string.regexp' },
    '#NEXT?header "X: #" redact': {
      NEXT: CAPTURE,
      header: 'support.type.query',
      'X: #': 'string.quoted.double',
      redact: 'storage.modifier',
    },
    '#@login: true': { '@login': DIRECTIVE, true: 'constant.language' },
    '#@cleanup: true': { true: 'constant.language' },
    '#@cleanup: create.barb': { '@cleanup': DIRECTIVE, 'create.barb': 'string.other.path' },
    '#@max-time: 5s': { '5s': 'constant.numeric' },
    '#@each: PAGE in /, /about': { PAGE: CAPTURE, in: 'keyword.operator' },
    '#@share-header: X-Key: {KEY}': { 'X-Key': 'entity.name.tag.header', '{KEY}': PLACEHOLDER },
    '#@set: DUE = now dateAdd "7d"': {
      '@set': DIRECTIVE,
      DUE: CAPTURE,
      now: 'constant.language',
      dateAdd: 'support.function.filter',
    },
    '#@set: SIG = "{requestBody}" hmac "sha256" "{KEY}"': {
      '{requestBody}': 'variable.language.placeholder',
      '{KEY}': PLACEHOLDER,
    },
    'Accept: text/plain': { 'Accept: text/plain': 'invalid.illegal' },
    '#GET^https://example.com': { '#GET^https://example.com': 'invalid.illegal' },
  };
  for (const [line, scopes] of Object.entries(expected)) assertScopes([REQUEST, line], scopes);
});

test('every directive, option, query, filter and predicate is highlighted', () => {
  for (const name of [...DIRECTIVE_NAMES, ...Object.keys(OPTION_KINDS)])
    assertScopes([REQUEST, `#@${name}: x`], { [`@${name}`]: DIRECTIVE });
  for (const name of Object.keys(QUERY_ARGUMENTS))
    assertScopes([REQUEST, `#?${name}`], { [name]: 'support.type.query' });
  for (const name of Object.keys(FILTER_ARGUMENTS))
    assertScopes([REQUEST, `#?body ${name}`], { [name]: 'support.function.filter' });
  for (const name of Object.keys(PREDICATE_OPERANDS))
    assertScopes([REQUEST, `#?body ${name}`], { [name]: 'keyword.operator.predicate' });
});

test('the first empty line starts the body, where placeholders count only with #@template', () => {
  const body = '{"id": "{ID}", "count": 2}';
  assertScopes([REQUEST, '', body], {
    '"id"': 'support.type.property-name',
    '"{ID}"': 'string.quoted.double',
    2: 'constant.numeric',
  });
  assertScopes([REQUEST, '#@template: true', '#?status == 200', '', body], { '{ID}': PLACEHOLDER });
  assertScopes([REQUEST, '#@template: true', '#?status == 200'], { status: 'support.type.query' });
  assertScopes([REQUEST, '', 'text', '', '#Name: value'], { '#Name: value': 'meta.body' });
});

// The `expect` check: the body equals a JSON file by meaning.
import { readFileSync } from 'node:fs';
import type { CheckOf } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import { JsonDocument } from '../../model/json-document.ts';
import { Source } from '../../model/source.ts';
import type { Template } from '../../model/template.ts';
import { toJsonText, type Value } from '../../model/value.ts';
import { decodeFile } from '../../support/charset.ts';
import { errorMessage, fileErrorReason } from '../../support/errors.ts';
import { indentJson } from '../../support/json-text.ts';
import { firstDifferenceOf } from '../reasons.ts';
import type { CheckScope } from '../scope.ts';
import { ANYTHING, jsonDifferences } from './differences.ts';
import { ALL_NUMBERS, LONG_NUMBERS, parseKeeping } from './digits.ts';
import { findIgnored, removeIgnored } from './ignore.ts';

const UPDATE_HINT = 'To write it from the response, run barb --update.';

function readExpected(path: string, name: string, { span }: Template): string {
  try {
    return decodeFile(readFileSync(path));
  } catch (error) {
    const hint = `The path starts at this file. ${UPDATE_HINT}`;
    throw new Problem(`cannot read ${name}: ${fileErrorReason(error)}`, { span, hint });
  }
}

/** Only the place is taken from the parser's message, which may quote the file. */
function whyNotJson(text: string): string {
  if (text.trim() === '') return 'it is empty';
  try {
    JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(errorMessage(error))?.[1];
    if (position !== undefined) return `see its line ${new Source('', text).locate(Number(position)).line}`;
  }
  return 'look for a stray comma, a comment or a missing quote';
}

/** `body.json()` throws the problem that says what came in place of JSON. */
function parseBody(numbers: RegExp, { body }: CheckScope): Value {
  return parseKeeping(numbers, body.text()) ?? body.json().root;
}

async function bodyWithoutIgnored(
  ignored: Template[],
  numbers: RegExp,
  filler: Value,
  scope: CheckScope,
): Promise<Value> {
  const root = parseBody(numbers, scope);
  if (ignored.length > 0) removeIgnored(root, await findIgnored(scope.body.json(), ignored, scope), filler);
  return root;
}

async function compare(
  { path, ignored }: CheckOf<'expect'>,
  text: string,
  scope: CheckScope,
): Promise<string[]> {
  const expected = parseKeeping(LONG_NUMBERS, text);
  if (expected === undefined) {
    throw new Problem(`${scope.render(path)} is not JSON: ${whyNotJson(text)}`, {
      span: path.span,
      hint: UPDATE_HINT,
    });
  }
  const actual = await bodyWithoutIgnored(ignored, LONG_NUMBERS, ANYTHING, scope);
  const differences = jsonDifferences(expected, actual);
  // A file that --update wrote lacks the ignored places already. One written by hand may have them.
  const document = differences.length > 0 && ignored.length > 0 ? JsonDocument.parse(text) : undefined;
  if (!document) return differences;
  removeIgnored(expected, await findIgnored(document, ignored, scope), ANYTHING);
  return jsonDifferences(expected, actual);
}

export async function checkExpected(check: CheckOf<'expect'>, scope: CheckScope): Promise<Problem[]> {
  const name = scope.renderPath(check.path);
  const path = scope.locate(name);
  if (scope.update) {
    const body = await bodyWithoutIgnored(check.ignored, ALL_NUMBERS, null, scope);
    scope.update(path, `${indentJson(toJsonText(body))}\n`, check.span);
    return [];
  }
  const differences = await compare(check, readExpected(path, name, check.path), scope);
  if (differences.length === 0) return [];
  const hint = `The body differs from ${name}. If the response is right, run barb --update. For a value that varies, add an ignore line.`;
  const cause = `the body differs from ${name}`;
  return [new Problem(firstDifferenceOf(differences), { differences, quotesBody: true, hint, cause })];
}

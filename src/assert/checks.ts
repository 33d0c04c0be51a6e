import type { Check, CheckOf, Content, Operand, Predicate } from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import { headerValues } from '../model/exchange.ts';
import type { Span } from '../model/source.ts';
import type { Template } from '../model/template.ts';
import {
  describe,
  isNumeric,
  isObject,
  toJsonText,
  typeName,
  type Found,
  type Value,
} from '../model/value.ts';
import { explainInequality, explainJsonTexts, firstDifferentLine, type Explanation } from './differences.ts';
import { extract } from './extract.ts';
import { findGraphQlErrors } from './graphql.ts';
import { ALL_NUMBERS, parseKeeping } from './json/digits.ts';
import { checkExpected } from './json/expect.ts';
import { testPredicate } from './predicates.ts';
import type { Scope } from './scope.ts';

/** A placeholder in quotes is escaped, and a bare one keeps its type. */
function jsonValue({ parts, span }: Template, scope: Scope): Value {
  const pieces = parts.map((part) => {
    if (typeof part === 'string') return part;
    return part.context === 'json-string'
      ? scope.render({ parts: [part], span })
      : toJsonText(scope.valueOf(part));
  });
  const value = parseKeeping(ALL_NUMBERS, pieces.join(''));
  if (value !== undefined) return value;
  throw new Problem('this is not valid JSON', { span, hint: 'In a string, write a tab as \\t.' });
}

function operandValue(operand: Operand, scope: Scope): Value {
  if (operand.kind === 'value') return operand.value;
  if (operand.kind === 'variable') return scope.valueOf(operand.placeholder);
  if (operand.kind === 'json') return jsonValue(operand.template, scope);
  return operand.kind === 'pattern' ? scope.render(operand.template) : scope.readContent(operand);
}

const bare = (value: Value): string => describe(value).replace(/^"|"$/g, '');

function explain({ name, negated }: Predicate, expected: Value, actual: Found, fits: boolean): Explanation {
  if (actual === undefined) return {};
  if (!fits) return { hint: `${name} does not apply to this ${typeName(actual)}.` };
  if (name !== '==' || negated) return {};
  if (typeName(expected) !== typeName(actual) && bare(expected) === bare(actual)) {
    return { hint: `The types differ: ${typeName(expected)} was expected and ${typeName(actual)} found.` };
  }
  if (Array.isArray(expected) && expected.length === 1 && describe(expected[0]) === describe(actual)) {
    return { hint: 'A query with one match gives that value, not a list of one.' };
  }
  return explainInequality(expected, actual);
}

async function checkPredicate(
  { extraction, predicate }: CheckOf<'predicate'>,
  scope: Scope,
): Promise<Problem[]> {
  const { name, negated, operand } = predicate;
  const actual = await extract(extraction, scope);
  const expected = operand ? operandValue(operand, scope) : null;
  const outcome = await testPredicate(name, actual, expected);
  if (outcome === !negated) return [];
  const shown = operand && (operand.kind === 'pattern' ? `/${String(expected)}/` : describe(expected));
  return [
    new Problem(`the ${extraction.query.name} check failed`, {
      expected: [negated && 'not', (name !== '==' || negated) && name, shown].filter(Boolean).join(' '),
      actual: describe(actual),
      quotesBody: /^(?:body|bytes|rawbytes)$/.test(extraction.query.name)
        ? !isNumeric(actual)
        : isObject(actual) || Array.isArray(actual),
      ...explain(predicate, expected, actual, outcome !== undefined),
    }),
  ];
}

function checkHeader(check: CheckOf<'header'>, scope: Scope): Problem[] {
  const name = scope.render(check.name);
  const expected = scope.render(check.value);
  const values = headerValues(scope.exchange.last.response.headers, name.toLowerCase());
  if (values.includes(expected)) return [];
  if (values.length === 0) return [new Problem(`the response has no ${name} header`, { expected })];
  return [new Problem(`the ${name} header differs`, { expected, actual: values.join('\n') })];
}

/** Points at the first line that differs. */
function textDifference(content: Content, expected: string, actual: string): Problem {
  const line = firstDifferentLine(expected, actual);
  const show = (text: string | undefined): string =>
    text === undefined ? 'the end of the body' : describe(text);
  // A line that the response adds has no line of its own here, so the one above it is marked.
  const marked = Math.max(0, line.index - Number(line.isAdded));
  return new Problem(`the body differs${line.index > 0 ? ` at its line ${line.index + 1}` : ''}`, {
    span: content.kind === 'text' ? spanOfLine(content.template, marked) : undefined,
    expected: show(line.expected),
    actual: show(line.actual),
    quotesBody: true,
    ...explainJsonTexts(expected, actual),
  });
}

function spanOfLine({ parts, span }: Template, lineIndex: number): Span {
  const written = parts.map((part) =>
    typeof part === 'string' ? part : ' '.repeat(part.span.end - part.span.start),
  );
  const text = written.join('');
  // Escapes or quotes make the written text another length than its span; then the whole span must do.
  if (text.length !== span.end - span.start) return span;
  const before = text.split(/(?<=\n)/).slice(0, lineIndex);
  return { start: Math.min(span.start + before.join('').length, span.end - 1), end: span.end };
}

function checkBody({ content }: CheckOf<'body'>, scope: Scope): Problem[] {
  const expected = scope.readContent(content);
  if (typeof expected === 'string') {
    const actual = scope.body.text();
    return actual === expected ? [] : [textDifference(content, expected, actual)];
  }
  const actual = scope.body.bytes();
  if (actual.equals(expected)) return [];
  return [
    new Problem('the body differs', {
      expected: describe(expected),
      actual: describe(actual),
      quotesBody: true,
      ...explainInequality(expected, actual),
    }),
  ];
}

/** What is wrong, or nothing. Throws if the check could not be made. */
export async function runCheck(check: Check, scope: Scope): Promise<Problem[]> {
  const { status, statusText, version } = scope.exchange.last.response;
  switch (check.kind) {
    case 'predicate':
      return checkPredicate(check, scope);
    case 'header':
      return checkHeader(check, scope);
    case 'body':
      return checkBody(check, scope);
    case 'expect':
      return checkExpected(check, scope);
    case 'graphql':
      return findGraphQlErrors(scope);
    case 'schema':
      return (await import('./schema.ts')).findSchemaErrors(scope.locate(check.path), scope.body.json());
    case 'status': {
      const details = { expected: String(check.status), actual: `${status} ${statusText}`.trim() };
      return status === check.status ? [] : [new Problem('the status check failed', details)];
    }
    case 'version': {
      const details = { expected: `HTTP/${check.version}`, actual: `HTTP/${version}` };
      return (check.version ?? version) === version ? [] : [new Problem('the version check failed', details)];
    }
  }
}

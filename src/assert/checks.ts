import {
  checksStatus,
  type Check,
  type CheckOf,
  type Content,
  type Extraction,
  type Operand,
  type Predicate,
} from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import { headerValues } from '../model/exchange.ts';
import type { Span } from '../model/source.ts';
import { literalText, type Template } from '../model/template.ts';
import {
  describe,
  inferValue,
  isNumeric,
  isObject,
  oneOrMany,
  toJsonText,
  typeName,
  type Found,
  type Value,
} from '../model/value.ts';
import { explainInequality, explainJsonTexts, firstDifferentLine, type Explanation } from './differences.ts';
import { extract } from './extract.ts';
import { checkGraphQl } from './graphql.ts';
import { ALL_NUMBERS, parseKeeping } from './json/digits.ts';
import { checkExpected } from './json/expect.ts';
import { testPredicate } from './predicates.ts';
import {
  asWritten,
  expectationOf,
  firstDifferenceOf,
  reason,
  statusCause,
  subjectOf,
  summarize,
} from './reasons.ts';
import type { CheckScope } from './scope.ts';

/** A placeholder in quotes is escaped, and a bare one keeps its type. */
function jsonValue({ parts, span }: Template, scope: CheckScope): Value {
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

function operandValue(operand: Operand, scope: CheckScope): Value {
  if (operand.kind === 'value') return operand.value;
  if (operand.kind === 'variable') return scope.valueOf(operand.placeholder);
  if (operand.kind === 'json') return jsonValue(operand.template, scope);
  return operand.kind === 'pattern' ? scope.render(operand.template) : scope.readContent(operand);
}

/** A status, a duration or a count can only be a number, so there a table's `"200"` means 200. */
function expectedValue(
  { extraction: { query, filters }, predicate: { operand } }: CheckOf<'predicate'>,
  scope: CheckScope,
): Value {
  if (!operand) return null;
  const value = operandValue(operand, scope);
  const isNumber = ['status', 'duration', 'count'].includes((filters.at(-1) ?? query).name);
  return isNumber && operand.kind === 'variable' && scope.isTableString(operand.placeholder)
    ? inferValue(String(value))
    : value;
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

/** The cause names an operand's placeholders, since their values differ from row to row. */
function operandAsWritten(operand: Operand | undefined, shown: string | undefined): string | undefined {
  if (operand?.kind === 'variable') return `{${operand.placeholder.name}}`;
  const template = operand && 'template' in operand ? operand.template : undefined;
  return template && literalText(template) === undefined ? asWritten(template) : shown;
}

async function checkPredicate(check: CheckOf<'predicate'>, scope: CheckScope): Promise<Problem[]> {
  const { extraction, predicate } = check;
  const { name, negated, operand } = predicate;
  const actual = await extract(extraction, scope);
  const expected = expectedValue(check, scope);
  const outcome = await testPredicate(name, actual, expected);
  if (outcome === !negated) return [];

  const show = (format: (value: Value) => string): string | undefined =>
    operand && (operand.kind === 'pattern' ? `/${String(expected)}/` : format(expected));
  const subject = subjectOf(extraction);
  const explanation = explain(predicate, expected, actual, outcome !== undefined);
  const message = explanation.differences
    ? differenceIn(subject, extraction, firstDifferenceOf(explanation.differences))
    : reason(subject, expectationOf(predicate, show(summarize)), summarize(actual));
  return [
    new Problem(message, {
      expected: [negated && 'not', (name !== '==' || negated) && name, show(describe)]
        .filter(Boolean)
        .join(' '),
      actual: describe(actual),
      quotesBody: /^(?:body|bytes|rawbytes)$/.test(extraction.query.name)
        ? !isNumeric(actual)
        : isObject(actual) || Array.isArray(actual),
      cause: checksStatus(check)
        ? statusCause(scope.exchange.last.response)
        : `${subject}: expected ${expectationOf(predicate, operandAsWritten(operand, show(summarize)))}`,
      ...explanation,
    }),
  ];
}

/** A difference's own path starts at the value that was compared, so a plain JSONPath is joined with it. */
function differenceIn(subject: string, { filters }: Extraction, difference: string): string {
  const isPlainPath = filters.length === 0 && /^\$(?:\.\w+|\[\d+\])*$/.test(subject);
  return isPlainPath && difference.startsWith('$')
    ? subject + difference.slice(1)
    : `${subject}, ${difference}`;
}

function checkHeader(check: CheckOf<'header'>, scope: CheckScope): Problem[] {
  const name = scope.render(check.name);
  const expected = scope.render(check.value);
  const values = headerValues(scope.exchange.last.response.headers, name.toLowerCase());
  if (values.includes(expected)) return [];
  const subject = `header "${name}"`;
  return [
    new Problem(reason(subject, summarize(expected), summarize(oneOrMany(values))), {
      expected,
      actual: values.length > 0 ? values.join('\n') : undefined,
      cause: `${subject} does not have the expected value`,
    }),
  ];
}

/** Points at the first line that differs. */
function textDifference(content: Content, expected: string, actual: string): Problem {
  const line = firstDifferentLine(expected, actual);
  const show = (text: string | undefined, format: (value: Value) => string): string =>
    text === undefined ? 'the end of the body' : format(text);
  // A line that the response adds has no line of its own here, so the one above it is marked.
  const marked = Math.max(0, line.index - Number(line.isAdded));
  const subject = line.index > 0 ? `body, line ${line.index + 1}` : 'body';
  const json = explainJsonTexts(expected, actual);
  const message = json?.differences
    ? firstDifferenceOf(json.differences)
    : reason(subject, show(line.expected, summarize), show(line.actual, summarize));
  return new Problem(message, {
    span: content.kind === 'text' ? spanOfLine(content.template, marked) : undefined,
    expected: show(line.expected, describe),
    actual: show(line.actual, describe),
    quotesBody: true,
    ...json,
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

function checkBody({ content }: CheckOf<'body'>, scope: CheckScope): Problem[] {
  const expected = scope.readContent(content);
  if (typeof expected === 'string') {
    const actual = scope.body.text();
    return actual === expected ? [] : [textDifference(content, expected, actual)];
  }
  const actual = scope.body.bytes();
  if (actual.equals(expected)) return [];
  const explanation = explainInequality(expected, actual);
  const message = explanation.differences
    ? `body, ${firstDifferenceOf(explanation.differences)}`
    : reason('body', summarize(expected), summarize(actual));
  return [
    new Problem(message, {
      expected: describe(expected),
      actual: describe(actual),
      quotesBody: true,
      ...explanation,
    }),
  ];
}

/** The check's failures, if any. Throws if the check could not be made. */
export async function runCheck(check: Check, scope: CheckScope): Promise<Problem[]> {
  const { response } = scope.exchange.last;
  const { status, statusText, version } = response;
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
      return checkGraphQl(check, scope);
    case 'schema':
      return (await import('./schema.ts')).findSchemaErrors(scope.locate(check.path), scope.body.json());
    case 'status': {
      if (status === check.status) return [];
      const [expected, actual] = [String(check.status), `${status} ${statusText}`.trim()];
      return [
        new Problem(reason('status', expected, actual), { expected, actual, cause: statusCause(response) }),
      ];
    }
    case 'version': {
      if ((check.version ?? version) === version) return [];
      const [expected, actual] = [`HTTP/${check.version}`, `HTTP/${version}`];
      return [new Problem(reason('version', expected, actual), { expected, actual })];
    }
  }
}

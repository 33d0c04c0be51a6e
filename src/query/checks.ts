import type { Check, Content, Operand } from '../model/check.ts';
import { Problem } from '../model/diagnostic.ts';
import { headerValues } from '../model/exchange.ts';
import type { Span } from '../model/source.ts';
import type { Template } from '../model/template.ts';
import { describe, isNumeric, isObject, typeName, type Value } from '../model/value.ts';
import { extract } from './extract.ts';
import { testPredicate } from './predicates.ts';
import type { Scope } from './scope.ts';

type CheckOf<Kind> = Extract<Check, { kind: Kind }>;

function operandValue(operand: Operand, scope: Scope): Value {
  if (operand.kind === 'value') return operand.value;
  if (operand.kind === 'variable') return scope.valueOf(operand.placeholder);
  return operand.kind === 'pattern' ? scope.render(operand.template) : scope.readContent(operand);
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
  const misfit = outcome === undefined && actual !== undefined;
  const sameDigits =
    name === '==' && actual !== undefined && [describe(actual), describe(expected)].map(bare);
  let hint = misfit ? `${name} does not apply to this ${typeName(actual)}.` : undefined;
  if (sameDigits && !negated && sameDigits[0] === sameDigits[1]) {
    hint = `The types differ: ${typeName(expected)} was expected and ${typeName(actual)} found.`;
  }
  return [
    new Problem(`the ${extraction.query.name} check failed`, {
      expected: [negated && 'not', (name !== '==' || negated) && name, shown].filter(Boolean).join(' '),
      actual: describe(actual),
      quotesBody: /^(?:body|bytes|rawbytes)$/.test(extraction.query.name)
        ? !isNumeric(actual)
        : isObject(actual) || Array.isArray(actual),
      hint,
    }),
  ];
}

const bare = (text: string): string => text.replace(/^"|"$/g, '');

function checkHeader(check: CheckOf<'header'>, scope: Scope): Problem[] {
  const [name, expected] = [scope.render(check.name), scope.render(check.value)];
  const values = headerValues(scope.exchange.last.response.headers, name.toLowerCase());
  if (values.includes(expected)) return [];
  if (values.length === 0) return [new Problem(`the response has no ${name} header`, { expected })];
  return [new Problem(`the ${name} header differs`, { expected, actual: values.join('\n') })];
}

/** Points at the first line that differs. Whole lines are shown, so that no secret is shown by half. */
function textDifference(content: Content, expected: string, actual: string): Problem {
  const [expectedLines, actualLines] = [expected.split(/(?<=\n)/), actual.split(/(?<=\n)/)];
  const differing = expectedLines.findIndex((line, index) => line !== actualLines[index]);
  const index = differing < 0 ? expectedLines.length : differing;
  const show = (line: string | undefined): string =>
    line === undefined ? 'the end of the body' : describe(line);
  // A line that the response adds has no line of its own here, so the one above it is marked.
  const isAdded = expectedLines[index] === undefined || expectedLines[index] === actualLines[index + 1];
  const span =
    content.kind === 'text' ? spanOfLine(content.template, Math.max(0, index - Number(isAdded))) : undefined;
  return new Problem(`the body differs${index > 0 ? ` at its line ${index + 1}` : ''}`, {
    span,
    expected: show(expectedLines[index]),
    actual: show(actualLines[index]),
    quotesBody: true,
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
      return (await import('./json/expect.ts')).checkExpected(check, scope);
    case 'schema':
      return (await import('./schema/check.ts')).findSchemaFaults(
        scope.locate(check.path),
        scope.body.json(),
      );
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

// Reads the check language: QUERY FILTER... PREDICATE.
import {
  CERTIFICATE_FIELDS,
  COOKIE_ATTRIBUTES,
  FILTER_ARGUMENTS,
  parseAlgorithm,
  parseOffset,
  PREDICATE_OPERANDS,
  QUERY_ARGUMENTS,
  type ArgumentKind,
  type CheckOf,
  type Extraction,
  type FilterName,
  type Operand,
  type Operation,
  type Predicate,
  type PredicateName,
  type QueryName,
} from '../model/check.ts';
import { Problem, withSpan } from '../model/diagnostic.ts';
import { literalTemplate, literalText, type Template } from '../model/template.ts';
import { inferValue, isNumeric, numberFrom } from '../model/value.ts';
import { didYouMean, suggestOneOf } from '../support/text.ts';
import { hintForSuffix, resolveSynonym, warnAboutDateFormat } from './advice.ts';
import type { Cursor } from './cursor.ts';
import { verifyLater, type Dialect } from './dialect.ts';
import { readJson } from './json.ts';
import { warn } from './line.ts';
import { readInlineContent, readQuoted, readRegexLiteral } from './strings.ts';

const WORD = /[A-Za-z]\w*/y;

/** Spellings from before Hurl 4. */
const OLDER_PREDICATES = new Map<string, PredicateName>([
  ['equals', '=='],
  ['notEquals', '!='],
  ['greaterThan', '>'],
  ['greaterThanOrEquals', '>='],
  ['lessThan', '<'],
  ['lessThanOrEquals', '<='],
]);

/** In a .barb file `\<` and `\>` are literal angle brackets, as in `\<title\>`. To Hurl they are the edges of a word. */
function withLiteralAngles({ parts, span }: Template): Template {
  const unescape = (text: string): string =>
    text.replace(/\\([<>])|\\./gs, (escape, bracket?: string) => bracket ?? escape);
  return { parts: parts.map((part) => (typeof part === 'string' ? unescape(part) : part)), span };
}

function readPattern(cursor: Cursor, dialect: Dialect): Template {
  const isLiteral = cursor.sees('/');
  const written = isLiteral ? readRegexLiteral(cursor) : readQuoted(cursor, dialect);
  const pattern = dialect.extendsChecks ? withLiteralAngles(written) : written;
  if (isLiteral) verifyLater(dialect.parsed, 'regex', pattern);
  else dialect.embed('regex', pattern);
  return pattern;
}

/** An argument without placeholders is parsed now, so that a mistake is found before any request. */
function readParsed(cursor: Cursor, dialect: Dialect, parse: (text: string) => unknown): Template {
  const template = readQuoted(cursor, dialect);
  const text = literalText(template);
  try {
    if (text !== undefined) parse(text);
  } catch (error) {
    throw withSpan(error, template.span);
  }
  return template;
}

function readArgument(cursor: Cursor, dialect: Dialect, kind: ArgumentKind): Template {
  cursor.skipSpaces();
  if (kind === 'string') return readQuoted(cursor, dialect);
  if (kind === 'pattern') return readPattern(cursor, dialect);
  if (kind === 'algorithm') return readParsed(cursor, dialect, parseAlgorithm);
  if (kind === 'offset') return readParsed(cursor, dialect, parseOffset);
  const start = cursor.at;
  const part = dialect.readPlaceholder(cursor) ?? cursor.take(/-?\d+/y);
  if (part === '') cursor.fail('expected a whole number here');
  return { parts: [part], span: cursor.spanFrom(start) };
}

function readOperation<Name extends QueryName | FilterName>(
  cursor: Cursor,
  dialect: Dialect,
  name: Name,
  kinds: readonly ArgumentKind[],
): Operation<Name> {
  const start = cursor.at - name.length;
  const values = kinds.map((kind) => readArgument(cursor, dialect, kind));
  const language: string = name;
  const formatWarning = language === 'dateFormat' && values[0] && warnAboutDateFormat(values[0]);
  if (formatWarning) warn(dialect.parsed, formatWarning);
  if (values[0] && (language === 'jq' || language === 'jsonpath' || language === 'xpath')) {
    dialect.embed(language, values[0]);
  }
  return { name, arguments: values, span: cursor.spanFrom(start) };
}

function validateArgument({ name, arguments: [argument] }: Operation<QueryName>, dialect: Dialect): void {
  const text = argument && literalText(argument);
  if (!argument || text === undefined) return;
  const { span } = argument;
  if (name === 'variable') dialect.parsed.uses.push({ name: text, span, context: 'text', verbatim: '' });
  if (name === 'certificate' && !CERTIFICATE_FIELDS.some((field) => field === text)) {
    throw new Problem(`certificates have no field ${text}`, {
      span,
      hint: suggestOneOf(text, CERTIFICATE_FIELDS),
    });
  }
  const attribute = name === 'cookie' ? /\[([^[\]]*)\]$/.exec(text)?.[1]?.trim() : undefined;
  if (attribute === undefined) return;
  if (!COOKIE_ATTRIBUTES.some((known) => known.toLowerCase() === attribute.toLowerCase())) {
    const hint = suggestOneOf(attribute, COOKIE_ATTRIBUTES);
    throw new Problem(`cookies have no attribute ${attribute}`, { span, hint });
  }
}

export function readExtraction(cursor: Cursor, dialect: Dialect): Extraction {
  const start = cursor.at;
  const word = cursor.take(WORD);
  if (word === 'jq' && !dialect.extendsChecks) {
    cursor.fail('jq is a query in .barb only', start, {
      hint: 'Use jsonpath here, or move the request to a .barb file.',
    });
  }
  if (!Object.hasOwn(QUERY_ARGUMENTS, word)) {
    const names = Object.keys(QUERY_ARGUMENTS).filter((name) => name !== 'jq' || dialect.extendsChecks);
    cursor.fail(word ? `${word} is not a query` : 'expected a query here', start, {
      hint: suggestOneOf(resolveSynonym(word, names), names),
    });
  }
  const query = readOperation(cursor, dialect, word as QueryName, QUERY_ARGUMENTS[word as QueryName]);
  validateArgument(query, dialect);
  return { query, filters: readFilters(cursor, dialect) };
}

export function readFilters(cursor: Cursor, dialect: Dialect): Operation<FilterName>[] {
  const filters: Operation<FilterName>[] = [];
  for (;;) {
    const before = cursor.at;
    const name = cursor.skipSpaces() ? cursor.take(WORD) : '';
    if (!Object.hasOwn(FILTER_ARGUMENTS, name)) {
      cursor.at = before;
      return filters;
    }
    filters.push(readOperation(cursor, dialect, name as FilterName, FILTER_ARGUMENTS[name as FilterName]));
  }
}

function readNumber(cursor: Cursor): Operand {
  const start = cursor.at;
  const number = cursor.take(/-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y);
  const suffix = cursor.take(/[A-Za-z]+| (?:ms|s|sec|seconds?)\b/y);
  if (suffix)
    cursor.fail(`${number}${suffix} is not a number`, start, { hint: hintForSuffix(number, suffix) });
  return { kind: 'value', value: numberFrom(number) };
}

function readJsonOperand(cursor: Cursor, dialect: Dialect): Operand {
  if (dialect.extendsChecks) return { kind: 'json', template: readJson(cursor, dialect) };
  if (cursor.sees(/\{\w/y))
    cursor.fail('expected a value here', cursor.at, { hint: 'A placeholder is {{name}}.' });
  return cursor.fail('a JSON array or object is a value in .barb only', cursor.at, {
    hint: 'Check its parts, or compare the whole body with # @expect: body.json above the request.',
  });
}

function readOperand(cursor: Cursor, dialect: Dialect, isPattern: boolean): Operand {
  if (cursor.sees('/') || (isPattern && cursor.sees('"'))) {
    return { kind: 'pattern', template: readPattern(cursor, dialect) };
  }
  if (cursor.sees('"')) return { kind: 'text', template: readQuoted(cursor, dialect) };
  const placeholder = dialect.readPlaceholder(cursor);
  if (placeholder) return { kind: 'variable', placeholder };
  if (cursor.sees(/[{[]/y)) return readJsonOperand(cursor, dialect);
  if (cursor.sees(/-?\d/y)) return readNumber(cursor);
  const keyword = cursor.take(/(?:true|false|null)\b/y);
  if (keyword) return { kind: 'value', value: inferValue(keyword) };
  return (
    dialect.readMultiline?.(cursor) ??
    readInlineContent(cursor, dialect) ??
    cursor.fail('expected a value here', cursor.at, {
      hint: 'Write a "string" in straight double quotes, a number, true, false or null.',
    })
  );
}

/** What the predicate takes, if this operand is something else. */
function findOperandError(name: PredicateName, operand: Operand): string | undefined {
  const isText = operand.kind === 'text' || operand.kind === 'variable';
  switch (PREDICATE_OPERANDS[name]) {
    case 'ordered':
      return isText || (operand.kind === 'value' && isNumeric(operand.value))
        ? undefined
        : 'a number or a string';
    case 'sequence':
      return isText || operand.kind === 'bytes' || operand.kind === 'file' ? undefined : 'a string or bytes';
    case 'pattern':
      return isText || operand.kind === 'pattern' ? undefined : 'a regular expression';
    default:
      return operand.kind === 'pattern' ? 'a value; use "matches" for a regular expression' : undefined;
  }
}

function readPredicate(cursor: Cursor, dialect: Dialect): Predicate {
  cursor.skipSpaces();
  const negated = cursor.take(/not[ \t]+/y) !== '';
  const start = cursor.at;
  const word = cursor.take(/[=!<>]+/y) || cursor.take(WORD);
  const name = OLDER_PREDICATES.get(word) ?? (word as PredicateName);
  if (!Object.hasOwn(PREDICATE_OPERANDS, name)) {
    const known = [...Object.keys(PREDICATE_OPERANDS), ...Object.keys(FILTER_ARGUMENTS)];
    cursor.fail(word ? `${word} is not a predicate or a filter` : 'expected a predicate here', start, {
      hint:
        didYouMean(resolveSynonym(word, known), known) ?? 'End the check with one such as == 200 or exists.',
    });
  }
  if (PREDICATE_OPERANDS[name] === 'none') return { name, negated };
  cursor.skipSpaces();
  const operandStart = cursor.at;
  const operand = readOperand(cursor, dialect, name === 'matches');
  const needed = findOperandError(name, operand);
  if (needed) cursor.fail(`${name} takes ${needed}`, operandStart);
  return { name, negated, operand };
}

export function readCheck(cursor: Cursor, dialect: Dialect): CheckOf<'predicate'> {
  const start = cursor.at;
  const extraction = readExtraction(cursor, dialect);
  const predicate = readPredicate(cursor, dialect);
  return { kind: 'predicate', extraction, predicate, span: cursor.spanFrom(start) };
}

/** The end of a capture: true if it says `redact`. */
export function readRedact(cursor: Cursor): boolean {
  return cursor.take(/[ \t]+redact\b/y) !== '';
}

/** Only a comment may follow. */
export function readLineEnd(cursor: Cursor): void {
  cursor.skipSpaces();
  cursor.take(/#[^\n]*/y);
  if (cursor.atEnd || cursor.match(/\r?\n|\r$/y)) return;
  const start = cursor.at;
  const word = cursor.take(/\S+/y);
  const known = [...Object.keys(FILTER_ARGUMENTS), 'redact'];
  cursor.fail('expected the line to end here', start, {
    hint: didYouMean(resolveSynonym(word, known), known),
  });
}

export function extractionOf(name: 'jq' | 'jsonpath', program: Template | string): Extraction {
  const template = typeof program === 'string' ? literalTemplate(program, { start: 0, end: 0 }) : program;
  return { query: { name, arguments: [template], span: template.span }, filters: [] };
}

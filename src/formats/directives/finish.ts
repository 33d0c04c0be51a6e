// Applies the directives that have to wait until the whole request, or the whole file, has been read.
import { Problem } from '../../model/diagnostic.ts';
import {
  assertsStatus,
  type Entry,
  type FileField,
  type ParsedFile,
  type TextField,
} from '../../model/parsed-file.ts';
import type { Span } from '../../model/source.ts';
import { literalText, type Template } from '../../model/template.ts';
import { suggestOneOf } from '../../support/text.ts';
import { isGraphQlQuery, operationNames, readsErrors } from '../graphql.ts';
import { warn } from '../line.ts';
import { sortComputedValues, withoutComputedUses } from './set.ts';

export interface FileDirectives {
  parsed: ParsedFile;
}

interface GraphQlLine {
  span: Span;
  operationName?: string;
}

export interface RequestDirectives {
  entry: Entry;
  ignored: Template[];
  form?: { fields: (TextField | FileField)[]; span: Span };
  graphql?: GraphQlLine;
}

export function finishRequest({ entry, ignored, form, graphql }: RequestDirectives): void {
  if (ignored[0] && !entry.checks.some(({ kind }) => kind === 'expect')) {
    throw new Problem('ignore has no effect without an expect line', {
      span: ignored[0].span,
      hint: 'Add an expect line that names the JSON file that the body must equal.',
    });
  }
  if (form) {
    if (entry.body) {
      throw new Problem('this request has both a body and form fields', {
        span: form.span,
        hint: 'Keep one.',
      });
    }
    entry.body = { kind: 'multipart', fields: form.fields };
  }
  if (graphql) finishGraphQl(entry, graphql);
  if (entry.computed.length > 0) entry.computed = sortComputedValues(entry);
}

/** A response that the status already decides need not be a GraphQL result: a gateway may send the 401. */
function needsResultBelow(entry: Entry): number {
  if (assertsStatus(entry)) return 300;
  return entry.failsOnErrorStatus ? 400 : Infinity;
}

function finishGraphQl(entry: Entry, { span, operationName }: GraphQlLine): void {
  const { body, checks } = entry;
  if (body?.kind !== 'graphql') {
    throw new Problem('this request has no GraphQL document', {
      span,
      hint: 'Write it as the body of a POST: below an empty line in .barb, in a ```graphql block in .hurl.',
    });
  }
  body.operationName = operationName;
  const allowsErrors = checks.some(readsErrors);
  checks.unshift({ kind: 'graphql', span, allowsErrors, needsResultBelow: needsResultBelow(entry) });
  if (operationName === undefined || literalText(body.query) === undefined) return;
  const names = operationNames(body.query);
  if (names.length === 0 || names.includes(operationName)) return;
  const named = names.filter((name) => name !== '');
  throw new Problem(`the GraphQL document has no operation named ${operationName}`, {
    span,
    hint: named.length > 0 ? suggestOneOf(operationName, named) : 'Its operation has no name, so write true.',
  });
}

function warnAboutOperations({ body }: Entry, parsed: ParsedFile): void {
  if (body?.kind !== 'graphql' || body.operationName !== undefined) return;
  const names = operationNames(body.query);
  if (names.length < 2) return;
  const named = names.filter((name) => name !== '');
  const problem = new Problem(`the GraphQL document has ${names.length} operations, and none is chosen`, {
    span: body.query.span,
    hint: `Name the one to run, as in ${parsed.format.prefixes.directive}graphql: ${named[0] ?? 'Name'}${named.length > 1 ? ` (it has ${named.join(', ')})` : ''}`,
  });
  warn(parsed, problem);
}

const CHANGING_METHODS = ['PUT', 'PATCH', 'DELETE'];

function countsAsRead(entry: Entry, { safe, entries }: ParsedFile): boolean {
  if (entry.isLogin) return true;
  if (!safe) return entry.isRead || isGraphQlQuery(entry);
  // In a file of several requests, `safe` was probably written for one of them, such as the login.
  return safe.value && !(entries.length > 1 && CHANGING_METHODS.includes(entry.method));
}

export function finishFile({ parsed }: FileDirectives): void {
  for (const entry of parsed.entries) {
    entry.isRead = countsAsRead(entry, parsed);
    warnAboutOperations(entry, parsed);
  }
  if (parsed.entries.some(({ computed }) => computed.length > 0)) parsed.uses = withoutComputedUses(parsed);
}

// Applies the directives that have to wait until the whole request, or the whole file, has been read.
import { Problem } from '../../model/diagnostic.ts';
import type { Entry, FileField, ParsedFile, TextField } from '../../model/parsed-file.ts';
import type { Span } from '../../model/source.ts';
import type { Template } from '../../model/template.ts';
import { isGraphQlQuery, readsErrors } from '../graphql.ts';

export interface FileDirectives {
  parsed: ParsedFile;
}

export interface RequestDirectives {
  entry: Entry;
  ignored: Template[];
  form?: { fields: (TextField | FileField)[]; span: Span };
  /** The `graphql: true` line. */
  graphql?: Span;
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
  if (graphql && entry.body?.kind !== 'graphql') {
    throw new Problem('this request has no GraphQL document', {
      span: graphql,
      hint: 'Write it as the body of a POST: below an empty line in .barb, in a ```graphql block in .hurl.',
    });
  }
  if (graphql && !entry.checks.some(readsErrors)) entry.checks.unshift({ kind: 'graphql', span: graphql });
}

const CHANGING_METHODS = ['PUT', 'PATCH', 'DELETE'];

function countsAsRead(entry: Entry, { safe, entries }: ParsedFile): boolean {
  if (entry.isLogin) return true;
  if (!safe) return entry.isRead || isGraphQlQuery(entry);
  // In a file of several requests, `safe` was probably written for one of them, such as the login.
  return safe.value && !(entries.length > 1 && CHANGING_METHODS.includes(entry.method));
}

export function finishFile({ parsed }: FileDirectives): void {
  for (const entry of parsed.entries) entry.isRead = countsAsRead(entry, parsed);
}

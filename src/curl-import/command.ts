// A pasted command, after a shell has split it into words.
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import type { Placeholders } from './placeholders.ts';

export interface Word {
  /** The word without its quotes. Its variables are marks: see placeholders.ts. */
  text: string;
  span: Span;
}

export interface Command {
  words: Word[];
  /** What the shell would give curl as standard input. */
  input?: { kind: 'text' | 'file'; text: string };
}

/** What one import collects besides the request. */
export interface ShellContext {
  placeholders: Placeholders;
  /** These go to standard error, so none may quote a value that could be a credential. */
  notes: Set<string>;
}

export const OUTPUT_NOTE = 'The redirection of the output is not carried over.';

export function refuseOperator(operator: string, span: Span): never {
  if (operator === '|') {
    const hint = 'Give the curl command alone. In the file, a line such as #|.items filters with jq.';
    throw new Problem('a pipe cannot be imported', { span, hint });
  }
  if (operator === '&') {
    throw new Problem('this & ends the command', {
      span,
      hint: 'Put quotes around a URL or data that holds &.',
    });
  }
  throw new Problem('a second command starts here', {
    span,
    hint: 'A .barb file holds one request. If this is part of it, end the line above with a backslash.',
  });
}

export function refuseOpenQuote(span: Span): never {
  throw new Problem('this quote is not closed', { span, hint: 'Copy the whole command.' });
}

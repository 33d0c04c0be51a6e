// The baseline's text: sorted lines, one for each finding, and `#` comments.
import { existsSync, statSync, readFileSync } from 'node:fs';
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import { MAX_FILE_BYTES } from '../model/limits.ts';
import { Source } from '../model/source.ts';
import type { SchemaNode } from '../schema/node.ts';
import { decodeFile } from '../support/charset.ts';
import { fileErrorReason } from '../support/errors.ts';
import { percentEncode } from '../support/text.ts';
import type { Operation } from './operations.ts';

const HEADER = [
  '# Known OpenAPI findings. They do not fail the run, and any other does.',
  '# To renew this file, run barb with --update.',
];

const LINE = new RegExp(
  `^(?:${[
    String.raw`schema \S*#\S* (?:null|boolean|number|string|array|object|missing(?: \S+)?)`,
    String.raw`status \S+ \S+ [1-5]\d\d`,
    String.raw`(?:header|media) \S+ \S+ \S+`,
    String.raw`body \S+ \S+ (?:empty|not-json)`,
  ].join('|')})$`,
);

/** Keeps the spec's text from becoming another word, a comment or a line. */
const word = (text: string): string => percentEncode(text, /[\s\p{C}]+|^#/gu);
const subject = ({ method, path }: Operation): string => `${word(method)} ${word(path)}`;

/** These say that the credentials or the server are broken, or were for a moment. */
const isNeverAccepted = (status: number): boolean => status >= 500 || [401, 407, 408, 429].includes(status);

/** The line for each kind of finding. None holds a value from a response's body. */
export const baselineLine = {
  schema: (rule: SchemaNode, kind: string): string => {
    const [, missing] = /^missing (.*)/s.exec(kind) ?? [];
    const address = percentEncode(rule.address(), /[\s\p{C}]+/gu);
    return `schema ${address} ${missing === undefined ? kind : `missing ${word(missing)}`}`.trimEnd();
  },
  status: (operation: Operation, status: number): string | undefined =>
    isNeverAccepted(status) ? undefined : `status ${subject(operation)} ${status}`,
  header: (operation: Operation, name: string): string => `header ${subject(operation)} ${word(name)}`,
  media: (operation: Operation, type: string): string =>
    `media ${subject(operation)} ${/^[\w.+-]{1,40}\/[\w.+-]{1,80}$/.test(type) ? type : 'none'}`,
  body: (operation: Operation, kind: 'empty' | 'not-json'): string => `body ${subject(operation)} ${kind}`,
};

/** A finding's line, with the comments that go with it when the file is written again. */
interface Comments {
  above: string[];
  beside: string;
}

export interface BaselineFile {
  /** The comments at the top, up to the first empty line. */
  header: string[];
  entries: Map<string, Comments>;
  /** The comments after the last finding. */
  footer: string[];
  errors: Diagnostic[];
  text?: string;
}

export const emptyBaseline = (): BaselineFile => ({
  header: HEADER,
  entries: new Map(),
  footer: [],
  errors: [],
});

function findLineError(line: string): Problem | undefined {
  if (!LINE.test(line)) {
    return new Problem('this line of the baseline is not a finding', {
      hint: 'Write a line such as "status GET /admin/cron 403" or "schema #/components/schemas/Order/properties/note/type null", or start it with # to make it a comment.',
    });
  }
  if (!line.startsWith('status ') || !isNeverAccepted(Number(line.slice(-3)))) return undefined;
  return new Problem(`a baseline cannot accept the status ${line.slice(-3)}`, {
    hint: 'Remove the line. To leave the operation untested, name it in openapi-exclude.',
  });
}

export function parseBaseline(source: Source): BaselineFile {
  const file: BaselineFile = { ...emptyBaseline(), header: [], text: source.text };
  let above: string[] = [];
  for (const { 0: written, index: start } of source.text.matchAll(/^.*$/gm)) {
    const text = written.trim();
    if (text.startsWith('#')) above.push(text);
    if (text === '' && file.entries.size === 0 && file.header.length === 0) file.header = above.splice(0);
    if (text === '' || text.startsWith('#')) continue;
    // The second word of a schema line starts with # too.
    const words = text.split(/\s+/);
    const end = words.findIndex(
      (each, index) => each.startsWith('#') && !(index === 1 && words[0] === 'schema'),
    );
    const beside = end < 0 ? '' : words.splice(end).join(' ');
    const line = words.join(' ');
    const error = findLineError(line);
    if (error) file.errors.push(diagnose(error, 'plan', source, { start, end: start + written.length }));
    else file.entries.set(line, { above: [...(file.entries.get(line)?.above ?? []), ...above], beside });
    above = [];
  }
  return { ...file, footer: above };
}

/** Undefined if there is no such file. */
export function readBaseline(path: string, name: string): BaselineFile | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > MAX_FILE_BYTES)
      throw new Problem('it is not a text file of a usable size');
    return parseBaseline(new Source(name, decodeFile(readFileSync(path)).replace(/\r\n?/g, '\n')));
  } catch (error) {
    throw new Problem(
      `cannot read the baseline ${name}: ${error instanceof Problem ? error.message : fileErrorReason(error)}`,
    );
  }
}

/** The file with these findings, each under the comments that it had. */
export function renderBaseline({ header, entries, footer }: BaselineFile, lines: Iterable<string>): string {
  const body = [...new Set(lines)].sort().flatMap((line) => {
    const { above = [], beside = '' } = entries.get(line) ?? {};
    return [...above, `${line} ${beside}`.trimEnd()];
  });
  return [...header, ...(header.length > 0 ? [''] : []), ...body, ...footer]
    .map((line) => `${line}\n`)
    .join('');
}

// The body of a request: text, a form, a GraphQL query, or text with files inserted into it.
import type { Content } from '../../model/check.ts';
import { withSpan } from '../../model/diagnostic.ts';
import type { Body } from '../../model/parsed-file.ts';
import type { Span } from '../../model/source.ts';
import { literalTemplate, type Template } from '../../model/template.ts';
import { withForwardSlashes } from '../../support/text.ts';
import { slice, spanOf, type Line } from '../line.ts';
import type { FileContext } from './file-context.ts';
import type { PlaceholderReader } from './placeholders.ts';
import { TemplateWriter, UNKNOWN, type Syntax } from './template-writer.ts';

export interface BodyContext {
  reader: PlaceholderReader;
  fileContext: FileContext;
  /** In lower case, and empty if no header names one. */
  contentType: string;
  encodesForms: boolean;
  /** Makes the request fail before it is sent. */
  refuse(error: unknown): void;
}

const FILE_LINE = /^<(@([\w-]*))?\s+(?=\S)/;

const spanOfAll = (lines: Line[]): Span => ({
  start: lines[0]?.start ?? 0,
  end: spanOf(lines.at(-1) ?? { text: '', start: 0 }).end,
});

function syntaxOf(lines: Line[], { contentType, encodesForms }: BodyContext): Syntax {
  if (contentType.includes('x-www-form-urlencoded')) return encodesForms ? 'form' : 'text';
  const isJson = contentType === '' ? /^\s*[{[]/.test(lines[0]?.text ?? '') : contentType.includes('json');
  return isJson ? 'json' : 'text';
}

/** A form may have one field on each line, with the & at either end and spaces around the =. */
function writeFormLine(
  untrimmed: Line,
  previous: Line | undefined,
  writer: TemplateWriter,
  { reader }: BodyContext,
): void {
  let line = slice(untrimmed, 0);
  if (previous && !line.text.startsWith('&') && !previous.text.trimEnd().endsWith('&')) writer.addText('\n');
  const [spaced, ampersand = '', name] = /^(&?)\s*([^\s=&{]+)\s+=/.exec(line.text) ?? [];
  if (spaced) {
    writer.addText(`${ampersand}${name}=`);
    line = slice(line, spaced.length);
  }
  const endsField = /\s&$/.test(line.text);
  reader.write(endsField ? slice(line, 0, -1) : line, writer);
  if (endsField) writer.addText('&');
}

/** The path is the text that is known before the run, if all of it is. */
function readPath(line: Line, { reader, fileContext }: BodyContext): { template: Template; path?: string } {
  const writer = new TemplateWriter('text');
  reader.write(line, writer);
  if (writer.known.includes(UNKNOWN)) return { template: writer.toTemplate(spanOf(line)) };
  const path = fileContext.locate(withForwardSlashes(writer.known));
  return { template: literalTemplate(path, spanOf(line)), path };
}

function readPieces(lines: Line[], syntax: Syntax, context: BodyContext): Content[] {
  const { reader, fileContext, contentType } = context;
  const isMultipart = contentType.startsWith('multipart/');
  const isForm = contentType.includes('x-www-form-urlencoded');
  const lineEnd = isMultipart ? '\r\n' : '\n';
  const pieces: Content[] = [];
  let writer = new TemplateWriter(syntax);
  const endText = (): void => {
    const template = writer.toTemplate(spanOfAll(lines));
    if (template.parts.length > 0) pieces.push({ kind: 'text', template });
    writer = new TemplateWriter(syntax);
  };
  for (const [index, line] of lines.entries()) {
    const [marker, hasVariables, charset] = FILE_LINE.exec(line.text) ?? [];
    if (index > 0 && !isForm) writer.addText(lineEnd);
    if (marker === undefined) {
      if (isForm) writeFormLine(line, lines[index - 1], writer, context);
      else reader.write(line, writer);
      continue;
    }
    const written = slice(line, marker.length);
    const { template, path = written.text } = readPath(written, context);
    if (!hasVariables) {
      endText();
      pieces.push({ kind: 'file', path: template });
      continue;
    }
    let text = '';
    try {
      ({ text } = fileContext.read(path, charset || undefined));
    } catch (error) {
      context.refuse(withSpan(error, template.span));
    }
    reader.write({ text, start: 0 }, writer, template.span);
  }
  if (isMultipart || /nd-?json/.test(contentType)) writer.addText(lineEnd);
  endText();
  return pieces;
}

export function readBody(lines: Line[], context: BodyContext): Body | undefined {
  const pieces = lines.length > 0 ? readPieces(lines, syntaxOf(lines, context), context) : [];
  return pieces.length > 1 ? { kind: 'pieces', pieces } : pieces[0];
}

/** The query, and the JSON object of variables that may follow it. */
export function readGraphQlBody(lines: Line[], context: BodyContext): Body {
  // No selection set is empty or starts with a quote, so only the variables can match.
  const startsVariables = (line: Line, index: number): boolean =>
    index > 0 &&
    /^\{\s*(?:"|\}|$)/.test(line.text) &&
    /^\{\s*["}]/.test(
      lines
        .slice(index, index + 3)
        .map(({ text }) => text)
        .join(''),
    );
  const split = lines.findIndex(startsVariables);
  const read = (some: Line[], syntax: Syntax): Template => {
    // A query has to be known before the run, to tell whether it is a mutation. So its file is read now.
    const inlined = some.map((line) =>
      /^<\s/.test(line.text) ? { text: `<@${line.text.slice(1)}`, start: line.start - 1 } : line,
    );
    const [piece] = readPieces(inlined, syntax, { ...context, contentType: '' });
    return piece?.kind === 'text' ? piece.template : literalTemplate('', spanOfAll(some));
  };
  const query =
    split < 0
      ? lines
      : lines.slice(0, lines.slice(0, split).findLastIndex(({ text }) => text.trim() !== '') + 1);
  return {
    kind: 'graphql',
    query: read(query, 'json'),
    variables: split < 0 ? undefined : read(lines.slice(split), 'json'),
  };
}

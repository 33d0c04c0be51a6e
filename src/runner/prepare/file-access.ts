// The files that a request file names.
import { readFileSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { realPathOf } from '../../load/files/find.ts';
import type { Content } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import type { Span } from '../../model/source.ts';
import type { Template } from '../../model/template.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { compactJson } from '../../support/json-text.ts';
import type { TestContext } from '../context.ts';

export function locate(written: string, { node, settings }: TestContext, span?: Span): string {
  const root = settings.fileRoot ?? node.testFile.folder;
  const path = resolve(root, written);
  if (node.parsed.format.paths === 'from-file') return path;
  // Links are resolved, in the folder too, since an output file does not exist yet.
  const fromRoot = relative(realPathOf(root), realPathOf(join(realPathOf(dirname(path)), basename(path))));
  if (fromRoot.split(sep)[0] !== '..' && !isAbsolute(fromRoot)) return path;
  throw new Problem(`${written} is outside the file root`, {
    span,
    hint: "Keep it in this file's folder. barb hurl can name another root with --file-root.",
  });
}

export interface NamedBytes {
  path: string;
  bytes: Buffer;
}

export function readNamedFile(template: Template, context: TestContext): NamedBytes {
  const written = context.variables.renderPathToRead(template);
  const path = locate(written, context, template.span);
  try {
    return { path, bytes: readFileSync(path) };
  } catch (error) {
    throw new Problem(`cannot read ${written}: ${fileErrorReason(error)}`, { span: template.span });
  }
}

export function readContent(content: Content, context: TestContext): string | Buffer {
  const { variables } = context;
  if (content.kind === 'text') return variables.render(content.template);
  if (content.kind === 'pieces')
    return Buffer.concat(content.pieces.map((piece) => Buffer.from(readContent(piece, context))));
  if (content.kind === 'graphql') {
    const rest = content.variables ? `,"variables":${compactJson(variables.render(content.variables))}` : '';
    const name = content.operationName ? `,"operationName":"${content.operationName}"` : '';
    return `{"query":${JSON.stringify(variables.render(content.query))}${name}${rest}}`;
  }
  return content.kind === 'bytes' ? content.bytes : readNamedFile(content.path, context).bytes;
}

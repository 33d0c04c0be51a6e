import { randomBytes } from 'node:crypto';
import { basename, extname } from 'node:path';
import { displayName } from '../../load/files/read.ts';
import type { FileField, PartHeaders, TextField } from '../../model/parsed-file.ts';
import { percentEncode } from '../../support/text.ts';
import type { TestContext } from '../context.ts';
import { readNamedFile } from './file-access.ts';

interface FormPart {
  name: string;
  bytes: Buffer;
  type?: string;
  filename?: string;
  /** The arguments with which curl sends it. */
  curl: string[];
}

const UPLOAD_TYPES: Record<string, string> = {
  '.gif': 'image/gif',
  '.htm': 'text/html',
  '.html': 'text/html',
  '.jpeg': 'image/jpeg',
  '.jpg': 'image/jpeg',
  '.pdf': 'application/pdf',
  '.png': 'image/png',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain',
  '.xml': 'application/xml',
};

const curlQuoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

function curlSuffix(type: string | undefined, filename: string | undefined): string {
  return (
    (filename === undefined ? '' : `;filename=${curlQuoted(filename)}`) +
    (type === undefined ? '' : `;type=${type}`)
  );
}

function renderPartHeaders(
  { contentType, filename }: PartHeaders,
  { variables }: TestContext,
): Pick<FormPart, 'type' | 'filename'> {
  return {
    type: contentType && variables.render(contentType).replace(/[\r\n]/g, ''),
    filename: filename && variables.render(filename),
  };
}

function filePart(name: string, field: FileField, context: TestContext): FormPart {
  const { path, bytes } = readNamedFile(field.path, context);
  const shown = displayName(path, context.settings.displayRoot);
  const { type, filename } = renderPartHeaders(field, context);
  if (field.isText)
    return {
      name,
      bytes,
      type,
      filename,
      curl: ['--form', `${name}=<${shown}${curlSuffix(type, filename)}`],
    };
  const sentType = type ?? UPLOAD_TYPES[extname(path).toLowerCase()] ?? 'application/octet-stream';
  const curl = ['--form', `${name}=@${shown}${curlSuffix(sentType, filename)}`];
  return { name, bytes, type: sentType, filename: filename ?? basename(path), curl };
}

function textPart(name: string, field: TextField, context: TestContext): FormPart {
  const value = context.variables.render(field.value);
  const { type, filename } = renderPartHeaders(field, context);
  const suffix = curlSuffix(type, filename);
  const curl = suffix
    ? ['--form', `${name}=${curlQuoted(value)}${suffix}`]
    : [/^[@<"]|;/.test(value) ? '--form-string' : '--form', `${name}=${value}`];
  return { name, bytes: Buffer.from(value), type, filename, curl };
}

function headOf({ name, filename, type }: FormPart): string {
  const quoted = (text: string): string => `"${percentEncode(text, /["\r\n]/g)}"`;
  const disposition = `form-data; name=${quoted(name)}${filename === undefined ? '' : `; filename=${quoted(filename)}`}`;
  return `Content-Disposition: ${disposition}\r\n${type === undefined ? '' : `Content-Type: ${type}\r\n`}\r\n`;
}

/** `writtenType` may name the boundary. */
export function encodeMultipart(
  fields: (TextField | FileField)[],
  writtenType: string | undefined,
  context: TestContext,
): { bytes: Buffer; contentType: string; curl: string[] } {
  const written = /;\s*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(writtenType ?? '');
  const boundary = written?.[1] ?? written?.[2] ?? '-'.repeat(24) + randomBytes(11).toString('hex');
  const parts = fields.map((field) => {
    const name = context.variables.render(field.name);
    return 'value' in field ? textPart(name, field, context) : filePart(name, field, context);
  });
  const pieces = parts.flatMap((part) => [`--${boundary}\r\n${headOf(part)}`, part.bytes, '\r\n']);
  return {
    bytes: Buffer.concat([...pieces, `--${boundary}--\r\n`].map((piece) => Buffer.from(piece))),
    contentType: `multipart/form-data; boundary=${boundary}`,
    curl: parts.flatMap(({ curl }) => curl),
  };
}

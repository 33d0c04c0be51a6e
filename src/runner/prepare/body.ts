import { displayName } from '../../load/files/read.ts';
import type { Body, Field } from '../../model/parsed-file.ts';
import type { Template } from '../../model/template.ts';
import { isJson } from '../../support/json-text.ts';
import { percentEncode } from '../../support/text.ts';
import type { TestContext } from '../context.ts';
import type { BodyFormat } from '../variables/escaping.ts';
import { readContent, readNamedFile } from './file-access.ts';
import { encodeMultipart } from './multipart.ts';

export interface EncodedBody {
  bytes: Buffer;
  /** What to send if no header names a Content-Type. */
  contentType?: string;
  curl?: string[];
}

const JSON_TYPE = 'application/json';

export function encodeFields(fields: Field[], { variables }: TestContext): string {
  const encodeName = (name: Template): string => percentEncode(variables.render(name), /[^\w.~[\]$@-]+/g);
  return fields
    .map(({ name, value }) => `${encodeName(name)}=${percentEncode(variables.render(value))}`)
    .join('&');
}

function formatOf(contentType: string | undefined, { parts: [start] }: Template): BodyFormat {
  if (contentType === undefined)
    return typeof start === 'string' && /^\s*[{["]/.test(start) ? 'json' : 'plain';
  const type = contentType.toLowerCase().split(';')[0] ?? '';
  if (type.includes('json')) return 'json';
  if (type.includes('x-www-form-urlencoded')) return 'form';
  return /xml|html/.test(type) ? 'xml' : 'plain';
}

const typeIfJson = (text: string): string | undefined =>
  /^\s*[{["]/.test(text) && isJson(text) ? JSON_TYPE : undefined;

/** `contentType` is what the request's headers name, if anything. */
export function encodeBody(body: Body, contentType: string | undefined, context: TestContext): EncodedBody {
  const { variables, node, settings } = context;
  const sniffs = node.parsed.format.requestBody === 'adapted' && contentType === undefined;
  switch (body.kind) {
    case 'bytes':
      return body;
    case 'file': {
      const { path, bytes } = readNamedFile(body.path, context);
      const curl = ['--data-binary', `@${displayName(path, settings.displayRoot)}`];
      return { bytes, curl, contentType: sniffs && /\.json$/i.test(path) ? JSON_TYPE : undefined };
    }
    case 'pieces':
      return { bytes: Buffer.from(readContent(body, context)) };
    case 'form':
      return {
        bytes: Buffer.from(encodeFields(body.fields, context)),
        contentType: 'application/x-www-form-urlencoded',
      };
    case 'multipart':
      return encodeMultipart(body.fields, contentType, context);
    case 'graphql':
      return { bytes: Buffer.from(readContent(body, context)), contentType: JSON_TYPE };
    case 'text': {
      let { template } = body;
      if (node.parsed.format.requestBody === 'adapted' && /^multipart\//i.test(contentType ?? '')) {
        const parts = template.parts.map((part) =>
          typeof part === 'string' ? part.replaceAll('\n', '\r\n') : part,
        );
        template = { ...template, parts };
      }
      const text = variables.render(template, formatOf(contentType, template));
      return { bytes: Buffer.from(text), contentType: sniffs ? typeIfJson(text) : body.contentType };
    }
  }
}

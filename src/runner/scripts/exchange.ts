// What a script sees of its request and of the response.
import { cookiePairs, headerValue, headerValues, isNamed, type Header } from '../../model/exchange.ts';
import type { Scripts } from '../../model/scripts.ts';
import { literalText, type Template } from '../../model/template.ts';
import type { HostFunctions } from '../../scripting/run.ts';
import type { Attempt, TestContext } from '../context.ts';
import { readContent } from '../prepare/file-access.ts';

export function requestFunctions(
  { written }: Scripts,
  attempt: Attempt,
  context: TestContext,
): HostFunctions {
  const { entry, request } = attempt;
  const { variables } = context;
  /** Before the request, a name that has no value yet stays as it is written. */
  const substitute = (template: Template): string => {
    const parts = variables
      .expand(template)
      .parts.map((part) => (typeof part === 'string' || variables.find(part) ? part : `{{${part.name}}}`));
    return variables.render({ ...template, parts });
  };
  const body = (): string => {
    if (request) return request.body?.toString() ?? '';
    if (entry.body?.kind === 'text') return substitute(entry.body.template);
    return !entry.body || 'fields' in entry.body ? '' : readContent(entry.body, context).toString();
  };
  const headers = (): Header[] =>
    request?.headers ??
    entry.headers.map(({ name, value }) => ({
      name: literalText(name) ?? substitute(name),
      value: substitute(value),
    }));
  return {
    request(part: 'method' | 'url' | 'body', isSubstituted: boolean) {
      if (part === 'method') return entry.method;
      if (part === 'url') return isSubstituted ? (request?.url ?? substitute(entry.url)) : written.url;
      return isSubstituted ? body() : written.body;
    },
    requestHeaders: () =>
      headers().map(({ name, value }) => ({
        name,
        value,
        raw: headerValue(written.headers, name.toLowerCase()) ?? value,
      })),
  };
}

function cookieOf(header: string): Record<string, unknown> {
  const [cookie, ...attributes] = cookiePairs(header);
  const has = (name: string): boolean => attributes.some((attribute) => isNamed(attribute, name));
  const text = (name: string): string | null => headerValue(attributes, name) ?? null;
  return {
    ...cookie,
    domain: text('domain'),
    path: text('path'),
    expires: text('expires'),
    secure: has('secure'),
    httpOnly: has('httponly'),
  };
}

export function responseFunctions({ exchange, body }: Attempt): HostFunctions {
  if (!exchange || !body) return { response: () => undefined };
  const { status, headers } = exchange.last.response;
  const mimeType = body.contentType.replace(/;.*/, '').trim().toLowerCase();
  const charset = /charset\s*=\s*"?([^\s";]+)/i.exec(body.contentType)?.[1] ?? 'utf-8';
  return {
    response: () => ({
      status,
      headers,
      contentType: { mimeType, charset },
      cookies: headerValues(headers, 'set-cookie').map(cookieOf),
    }),
    responseBody() {
      try {
        return body.text();
      } catch {
        // A script may ask an image for its length.
        return body.bytes().toString('latin1');
      }
    },
  };
}

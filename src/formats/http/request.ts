// The request line, the headers and the body of a block, as an entry.
import { Problem } from '../../model/diagnostic.ts';
import { isHeaderName, type Header } from '../../model/exchange.ts';
import type { OptionName } from '../../model/options.ts';
import { emptyEntry, type Entry, type Field } from '../../model/parsed-file.ts';
import { literalTemplate, type Template, type TemplatePart } from '../../model/template.ts';
import { slice, spanOf, type Line } from '../line.ts';
import { addAuthorization } from './authorization.ts';
import { unsupported } from './blocks.ts';
import { readBody, readGraphQlBody, type BodyContext } from './body.ts';
import type { PlaceholderReader } from './placeholders.ts';
import { nearestAbove, type FileScope, type Request } from './sections.ts';
import { TemplateWriter, UNKNOWN } from './template-writer.ts';

interface WrittenHeader extends Field {
  lowerCaseName: string;
  /** As much of the value as is known before the run. */
  known: string;
}

const METHOD = /^(?:[A-Z][A-Z-]+|[Gg]et|[Pp](?:ost|ut|atch)|[Dd]elete|[Hh]ead|[Oo]ptions)(?=\s|$)/;
const USUAL_METHOD = /^(?:GET|POST|PUT|PATCH|DELETE|HEAD|OPTIONS)\s/;
const VERSION = /(?:^|\s)HTTP\/([\d.]+)(\s*\(prior knowledge\))?$/i;
/** The start of a URL: a placeholder, a path, a scheme, or a host with a dot or a port. */
const URL_START = /^(?:[{/[]|\w+:\/\/|localhost\b|[\p{L}\p{N}_-]+(?:[.:][\p{L}\p{N}{]|\/|\{\{))/u;
const OTHER_PROTOCOLS: Record<string, string> = {
  WEBSOCKET: 'WebSocket',
  WS: 'WebSocket',
  WSS: 'WebSocket',
  GRPC: 'gRPC',
  MQTT: 'MQTT',
  AMQP: 'AMQP',
  SSE: "httpyac's SSE",
};
const ONLY_HTTP = 'Leave this request out with http-requests, or move it to another file.';

function splitTarget(target: Line[]): { method: string; url: Line[]; option?: OptionName } {
  const [first, ...rest] = target as [Line, ...Line[]];
  const method = METHOD.exec(first.text)?.[0] ?? '';
  const url = [slice(first, method.length), ...rest];
  const index = url.findIndex(({ text }) => VERSION.test(text));
  const version = VERSION.exec(url[index]?.text ?? '');
  if (version) url[index] = slice(url[index] as Line, 0, version.index);
  const option = version?.[2]
    ? 'http2-prior-knowledge'
    : /^[23]/.test(version?.[1] ?? '')
      ? 'http2'
      : undefined;
  return { method: method.toUpperCase() || 'GET', url: url.filter(({ text }) => text !== ''), option };
}

function splitHeader(line: Line): [Line, Line] {
  const colon = line.text.indexOf(':');
  const name = slice(line, 0, Math.max(colon, 0));
  if (isHeaderName(name.text.replace(/\{\{[^{}]+\}\}/g, 'x'))) return [name, slice(line, colon + 1)];
  const hint = METHOD.test(line.text)
    ? 'To start another request, put a ### line above it.'
    : 'Write Name: value. If the body starts here, put an empty line above it.';
  throw new Problem('this line is not a header', { span: spanOf(line), hint });
}

/** REST Client fills in variables before it parses, so a variable may hold a whole header line. */
function withHeaderVariables(
  lines: Line[],
  request: Request,
  { fileContext, definitions }: FileScope,
): Line[] {
  return lines.flatMap((line) => {
    const [whole, name] = /^\{\{\s*([^{}\s]+)\s*\}\}(?![\w-]*\s*:)/.exec(line.text) ?? [];
    if (name === undefined) return line;
    const input = fileContext.input(name);
    const defined = nearestAbove(definitions.get(name), request.start, ({ value }) => value.start)?.value;
    const value = input === undefined ? defined : { text: input, start: line.start };
    if (whole === line.text && value && /^[\w-]+:(?!.*\\n)/.test(value.text)) return value;
    const hint = `Write Name: {{value}}, or define @${name} = Name: value in this file.`;
    request.refusal ??= unsupported('a variable in place of anything but one whole header', line, hint);
    return [];
  });
}

function readHeader(line: Line, reader: PlaceholderReader): WrittenHeader {
  const [name, value] = splitHeader(line);
  const writer = new TemplateWriter('text');
  reader.write(value, writer);
  return {
    name: reader.read(name),
    value: writer.toTemplate(spanOf(value)),
    lowerCaseName: name.text.toLowerCase(),
    known: writer.known,
  };
}

/** What goes before a URL that has no scheme, or no host either. */
function missingOrigin(known: string, host: WrittenHeader | undefined, url: Template): TemplatePart[] {
  if (known.startsWith(UNKNOWN) || /^[\w\0]+:\/\//.test(known)) return [];
  const authority = known.startsWith('/') ? host?.known : known;
  const scheme = /^[^/]*:8?443(?:[/?]|$)/.test(authority ?? '') ? 'https://' : 'http://';
  if (!known.startsWith('/')) return [scheme];
  if (host) return host.known.includes('://') ? host.value.parts : [scheme, ...host.value.parts];
  throw new Problem('this request has a path but no host', {
    span: url.span,
    hint: 'Write the whole URL, or add a Host header.',
  });
}

/** Stands for a block that we refuse as a whole. It counts as a read, so that it fails and is not skipped. */
function refusedEntry({ start, refusal }: Request): Entry {
  return emptyEntry('GET', literalTemplate('', refusal?.details.span ?? { start, end: start }));
}

export function readRequest(
  request: Request,
  reader: PlaceholderReader,
  file: FileScope,
  encodes: boolean,
): Entry {
  const { block } = request;
  const { fileContext } = file;
  const [first] = block.target;
  if (!first) return refusedEntry(request);
  const refuse = (error: unknown): void => {
    if (error !== undefined && !(error instanceof Problem)) throw error;
    request.refusal ??= error;
  };
  const { method, url: lines, option } = splitTarget(block.target);
  const protocol =
    OTHER_PROTOCOLS[method] ?? (/^wss?:/i.test(lines[0]?.text ?? '') ? 'WebSocket' : undefined);
  if (protocol) refuse(unsupported(protocol, first, ONLY_HTTP));
  const isCurl = /^curl\s/i.test(first.text);
  if (isCurl)
    refuse(unsupported('a curl command', first, 'Write it as a request, or convert it with barb import.'));
  if (protocol || isCurl) return refusedEntry(request);
  if (!lines[0] || !(URL_START.test(lines[0].text) || USUAL_METHOD.test(first.text))) {
    const hint =
      'A request is a method and a URL, as in GET https://example.com. A comment starts with # or //.';
    throw new Problem('expected a request here', { span: spanOf(first), hint });
  }

  const writer = new TemplateWriter(encodes ? 'url' : 'unencoded-url');
  for (const line of lines) reader.write(line, writer);
  const url = writer.toTemplate(spanOf(lines[0]));
  block.headers = withHeaderVariables(block.headers, request, file);
  const headers = block.headers.map((line) => readHeader(line, reader));
  const find = (name: string): WrittenHeader | undefined =>
    headers.find(({ lowerCaseName }) => lowerCaseName === name);
  const host = find('host');
  try {
    url.parts.unshift(...missingOrigin(writer.known, host, url));
  } catch (error) {
    refuse(error);
  }

  const isGraphQl = method === 'GRAPHQL' || /^graphql$/i.test(find('x-request-type')?.known ?? '');
  const entry = emptyEntry(method === 'GRAPHQL' ? 'POST' : method, url);
  if (option) entry.options.push({ name: option, value: literalTemplate('true', url.span) });
  const dropped = ['content-length', isGraphQl && 'x-request-type', writer.known.startsWith('/') && 'host'];
  for (const { name, value, lowerCaseName, known } of headers) {
    if (lowerCaseName === 'authorization') refuse(addAuthorization(entry, { name, value }, known));
    else if (!dropped.includes(lowerCaseName)) entry.headers.push({ name, value });
  }
  const contentType = find('content-type')?.known.toLowerCase() ?? '';
  const context: BodyContext = { reader, fileContext, contentType, encodesForms: encodes, refuse };
  entry.body = isGraphQl ? readGraphQlBody(block.body, context) : readBody(block.body, context);
  return entry;
}

/** The request with its placeholders, for a script to read. */
export function writtenRequest({ block }: Request): { url: string; headers: Header[]; body: string } {
  const joined = (lines: Line[], separator: string): string => lines.map(({ text }) => text).join(separator);
  return {
    url: block.target.length > 0 ? joined(splitTarget(block.target).url, '') : '',
    headers: block.headers
      .filter(({ text }) => text.includes(':'))
      .map(splitHeader)
      .map(([name, value]) => ({ name: name.text, value: value.text })),
    body: joined(block.body, '\n'),
  };
}

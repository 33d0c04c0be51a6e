// Turns an entry into a request, by filling in its variables.
import { setPathOption } from '../../load/files/option-paths.ts';
import { Problem, withSpan } from '../../model/diagnostic.ts';
import { headerValue, isNamed, type Header } from '../../model/exchange.ts';
import { OPTION_KINDS, setOption, type RequestOptions } from '../../model/options.ts';
import type { Entry } from '../../model/parsed-file.ts';
import { literalText } from '../../model/template.ts';
import { inferValue } from '../../model/value.ts';
import { cached } from '../../support/lazy.ts';
import { splitOnce } from '../../support/text.ts';
import type { PreparedRequest, TestContext } from '../context.ts';
import { encodeBody, encodeFields } from './body.ts';
import { findRedirectingOrigin } from './origin.ts';

export function parseHeaderOption(text: string): Header {
  const [name, value] = splitOnce(text, ':');
  if (value === undefined) throw new Problem('a header is written Name: value', { actual: text });
  return { name: name.trim(), value: value.trim() };
}

/** Applies the entry's `variable` options. */
export function setVariables(entry: Entry, context: TestContext): void {
  const { variables, secrets } = context;
  for (const { name, value, quoted } of entry.variables) {
    // The option is a default, which a table's column replaces.
    if (context.testCase.values?.has(name)) continue;
    const text = variables.render(value);
    const isTyped = !quoted && literalText(value) !== undefined;
    secrets.scan({ kind: 'variable', name, value: text });
    variables.set(name, {
      value: isTyped ? inferValue(text) : text,
      fromServer: variables.holdsServerData(value),
    });
  }
}

/** The format's defaults, then the run's settings, then the entry's own options. */
export function resolveOptions(entry: Entry, context: TestContext): RequestOptions {
  const { node, settings, variables } = context;
  const { format } = node.parsed;
  const defaults = cached(context.defaultOptions, format, () => ({
    ...format.defaultOptions,
    ...settings.options,
  }));
  const options = entry.options.length > 0 ? { ...defaults } : defaults;
  for (const { name, value } of entry.options) {
    const isPath = OPTION_KINDS[name] === 'path';
    const text = isPath ? variables.renderPathToRead(value) : variables.render(value);
    try {
      if (name === 'header') parseHeaderOption(text);
      if (!isPath) setOption(options, name, text);
      else
        setPathOption(
          options,
          name,
          text,
          format.paths === 'from-file' ? node.testFile.folder : settings.workingDirectory,
        );
    } catch (error) {
      throw withSpan(error, value.span);
    }
  }
  return options;
}

function renderUrl(entry: Entry, context: TestContext): string {
  const url = context.variables.render(entry.url).trim();
  if (entry.query.length === 0) return url;
  const [base] = splitOnce(url, '#');
  return (
    base + (!base.includes('?') ? '?' : /[?&]$/.test(base) ? '' : '&') + encodeFields(entry.query, context)
  );
}

function withoutThoseOf(own: Header[], others: Header[]): Header[] {
  return others.filter(({ name }) => headerValue(own, name.toLowerCase()) === undefined);
}

/** Those that the file does not write itself: its dependencies' shared ones, then the run's. */
export function inheritedHeaders(own: Header[], { session, inputVariables }: TestContext): Header[] {
  const shared = [...session.headers.keys()].map((header) => header.render());
  return withoutThoseOf(own, [...shared, ...withoutThoseOf(shared, inputVariables.headers())]);
}

/** The body's own type if none is written. A written multipart type gets the boundary that it lacks. */
function contentTypeOf(written: string | undefined, ofBody: string | undefined): string | undefined {
  const boundary = /; boundary=.*/.exec(ofBody ?? '')?.[0];
  if (written === undefined) return ofBody;
  const lacksBoundary = boundary && /^multipart\//i.test(written) && !/;\s*boundary=/i.test(written);
  return lacksBoundary ? written.replace(/[;\s]*$/, boundary) : written;
}

export function prepareRequest(entry: Entry, options: RequestOptions, context: TestContext): PreparedRequest {
  const { variables, secrets } = context;
  const jar = entry.hasNoCookieStore ? undefined : context.jar;
  const url = renderUrl(entry, context);
  secrets.scan({ kind: 'request', url, options });
  const own = [
    ...entry.headers.map((field) => variables.renderHeader(field)),
    ...(options.header ?? []).map(parseHeaderOption),
  ];
  secrets.scan({ kind: 'request', headers: own });
  const chosenBy = findRedirectingOrigin(entry, url, options, context);
  const global = entry.globalHeaders?.map((field) => variables.renderHeader(field)) ?? [];
  const offered = [...global, ...inheritedHeaders([...own, ...global], context)];
  const inherited = chosenBy ? [] : offered;
  const writtenType = headerValue([...own, ...inherited], 'content-type');
  const signed = context.encodedBody?.entry === entry ? context.encodedBody.body : undefined;
  const body = signed ?? (entry.body && encodeBody(entry.body, writtenType, context));
  const type = contentTypeOf(writtenType, body?.contentType);
  const headers =
    type === undefined || type === writtenType
      ? own
      : [...own.filter((header) => !isNamed(header, 'content-type')), { name: 'Content-Type', value: type }];
  return {
    method: entry.method,
    url,
    headers,
    originHeaders: withoutThoseOf(headers, inherited),
    droppedHeaders: chosenBy ? offered.map(({ name }) => name) : [],
    chosenBy,
    cookies: entry.cookies.map((field) => variables.renderHeader(field)),
    storedCookies: jar && !jar.isEmpty && URL.canParse(url) ? jar.for(new URL(url)) : [],
    body: body?.bytes,
    curlBody: body?.curl,
    options,
    events: entry.events,
    endsAtStream: entry.endsAtStream,
    followsRedirect: entry.followsRedirect,
  };
}

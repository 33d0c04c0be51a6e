// Turns an entry into a request, by filling in its variables.
import { setPathOption } from '../files/option-paths.ts';
import { placed, Problem } from '../model/diagnostic.ts';
import { headerValue, type Header } from '../model/exchange.ts';
import { OPTION_KINDS, setOption, type RequestOptions } from '../model/options.ts';
import type { Entry, Field } from '../model/script.ts';
import { literalText } from '../model/template.ts';
import { inferValue } from '../model/value.ts';
import { cached } from '../support/lazy.ts';
import { splitOnce } from '../support/text.ts';
import type { FileContext, PreparedRequest } from './context.ts';
import { encodeBody, encodeFields } from './request-body.ts';
import type { Variables } from './variables.ts';

export function parseHeaderOption(text: string): Header {
  const [name, value] = splitOnce(text, ':');
  if (value === undefined) throw new Problem('a header is written Name: value', { actual: text });
  return { name: name.trim(), value: value.trim() };
}

/** The format's defaults, then the run's settings, then the entry's own options. Also sets its variables. */
export function resolveOptions(entry: Entry, context: FileContext): RequestOptions {
  const { step, settings, variables, vault } = context;
  const { rules } = step.script;
  for (const { name, value, quoted } of entry.variables) {
    const text = variables.render(value);
    const isTyped = !quoted && literalText(value) !== undefined;
    vault.meet({ kind: 'variable', name, value: text });
    variables.set(name, {
      value: isTyped ? inferValue(text) : text,
      fromServer: variables.holdsServerData(value),
    });
  }
  const defaults = cached(context.defaultOptions, rules, () => ({ ...rules.options, ...settings.options }));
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
          rules.optionPathsFromFile ? step.folder : settings.workingDirectory,
        );
    } catch (error) {
      throw placed(error, value.span);
    }
  }
  return options;
}

export function renderHeader({ name, value }: Field, variables: Variables): Header {
  const header = { name: variables.render(name), value: variables.render(value) };
  if (!/[\r\n\0]/.test(header.value)) return header;
  throw new Problem(`the value of ${header.name} holds a line break`, {
    span: value.span,
    hint: 'A header is one line. Check the variable for a line end at its close.',
  });
}

function renderUrl(entry: Entry, context: FileContext): string {
  const url = context.variables.render(entry.url).trim();
  if (entry.query.length === 0) return url;
  const [base] = splitOnce(url, '#');
  return (
    base + (!base.includes('?') ? '?' : /[?&]$/.test(base) ? '' : '&') + encodeFields(entry.query, context)
  );
}

export function prepareRequest(entry: Entry, options: RequestOptions, context: FileContext): PreparedRequest {
  const { variables, vault, jar } = context;
  const url = renderUrl(entry, context);
  vault.meet({ kind: 'request', url, options });
  const headers = entry.headers.map((field) => renderHeader(field, variables));
  for (const option of options.header ?? []) headers.push(parseHeaderOption(option));
  vault.meet({ kind: 'request', headers });
  const originHeaders = context.headers.filter(
    ({ name }) => headerValue(headers, name.toLowerCase()) === undefined,
  );
  const cookies = entry.cookies.map((field) => renderHeader(field, variables));
  const contentType = headerValue(headers, 'content-type') ?? headerValue(originHeaders, 'content-type');
  const body = entry.body && encodeBody(entry.body, contentType, context);
  if (body?.contentType && contentType === undefined)
    headers.push({ name: 'Content-Type', value: body.contentType });
  const storedCookies = jar && !jar.isEmpty && URL.canParse(url) ? jar.for(new URL(url)) : [];
  const { method } = entry;
  return {
    method,
    url,
    headers,
    originHeaders,
    cookies,
    storedCookies,
    body: body?.bytes,
    curlBody: body?.curl,
    options,
    events: entry.events,
  };
}

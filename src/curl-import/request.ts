// The request that a curl command sends, with placeholders for its credentials.
import { METHODS } from '../formats/barb/preamble.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import { percentEncode, splitOnce } from '../support/text.ts';
import type { Command, ShellContext } from './command.ts';
import { checkPort, Credentials } from './credentials.ts';
import { noteFile, readData, readFormField, readQuery, readUpload, type Data } from './data.ts';
import { findDifferences } from './differences.ts';
import { CurlFlags, notCarried, type CurlFlag } from './flags.ts';
import { readHeaders, type Headers } from './headers.ts';
import { readOptions, type Setting } from './options.ts';
import { hasMarks, mapText, withoutMarks } from './placeholders.ts';

export interface ImportedRequest {
  /** The request line: `name` is the method, and `value` is the URL. */
  line: Setting;
  headers: Setting[];
  options: Setting[];
  body?: { text: string; contentType: string | undefined; span: Span };
}

const SENDS_BODY = ['POST', 'PUT', 'PATCH'];
const FORM_TYPE = 'application/x-www-form-urlencoded';
const JSON_TYPE = 'application/json';

function readFlags({ words: [program, ...words] }: Command, { placeholders }: ShellContext): CurlFlags {
  if (!program || !/(?:^|[\\/])curl(?:\.exe)?$/i.test(program.text)) {
    throw new Problem('this is not a curl command', {
      span: program?.span,
      hint: 'Give one command that starts with curl. In a browser, choose "Copy as cURL".',
    });
  }
  const flags = new CurlFlags(words, placeholders);
  const [info] = flags.all('help', 'manual', 'version');
  if (info)
    throw new Problem(`with ${info.written}, curl sends no request`, { span: info.span, hint: 'Remove it.' });
  const next = flags.last('next');
  if (!next) return flags;
  throw new Problem(`${next.written} starts a second request`, {
    span: next.span,
    hint: 'Import each by itself.',
  });
}

function chooseUrl(flags: CurlFlags, command: Command, { notes }: ShellContext): CurlFlag {
  const [first, ...others] = flags.all('url');
  if (!first?.value) {
    throw new Problem('the command has no URL', {
      span: command.words[0]?.span,
      hint: 'Copy the whole command.',
    });
  }
  if (first.value.startsWith('@')) {
    throw new Problem('a .barb file cannot read its URL from a file', {
      span: first.span,
      hint: 'Write the URL in the command.',
    });
  }
  const notUrl = others.length > 0 && [first, ...others].find(({ value }) => !/^https?:\/\//i.test(value));
  if (notUrl) {
    throw new Problem('this argument belongs to no flag, and the command has another URL', {
      span: notUrl.span,
      hint: 'Put quotes around a value that holds spaces.',
    });
  }
  if (others.length > 0) notes.add('Only the first URL is carried over: a .barb file holds one request.');
  return first;
}

/** Unless it is told not to, curl reads braces and brackets as patterns. In API docs, `{id}` is a value to fill in. */
function withoutGlobs(url: string, { placeholders, notes }: ShellContext): string {
  if (/(?<!\\)(?:\{[^{}]*,[^{}]*\}|\[\w+-\w+(?::\d+)?\])/.test(url)) {
    notes.add('A list or range in the URL is sent as written. To run one test per value, use #@each.');
  }
  return url.replace(/\\([[\]{}])|\{\{?([A-Za-z_][\w-]*)\}\}?/g, (_, escaped?: string, name?: string) => {
    return escaped ?? placeholders.variable(name ?? '');
  });
}

function readUrl(flag: CurlFlag, flags: CurlFlags, context: ShellContext): string {
  checkPort(flag.value.trim(), flag.span);
  const [written] = splitOnce(flag.value.trim(), '#');
  const url = flags.isOn('globoff') ? written : withoutGlobs(written, context);
  if (url.startsWith('\0')) return url;
  const given = /^([a-z][a-z\d+.-]*):\/\//i.exec(url)?.[1];
  // Without a scheme, curl takes a host such as ftp.example.com as a sign of the protocol.
  const scheme =
    given ??
    flags.last('proto-default')?.value ??
    /^(dict|ftp|imap|ldap|pop3|smtp)\./i.exec(url)?.[1] ??
    'http';
  if (/^https?$/i.test(scheme)) return given ? url : `${scheme}://${url}`;
  throw new Problem(`barb sends only HTTP requests, not ${withoutMarks(scheme)}`, { span: flag.span });
}

function withQuery(url: string, pairs: string[]): string {
  if (pairs.length === 0) return url;
  const separator = /[?&]$/.test(url) ? '' : url.includes('?') ? '&' : '?';
  return url + separator + pairs.join('&');
}

/** curl uploads to a folder under the file's own name. */
function withFileName(url: string, upload: Data | undefined): string {
  const isFolder = /^https?:\/\/[^/?]*(?:\/[^?]*\/|\/)?$/i.test(url) && !url.endsWith('\0');
  if (upload?.kind !== 'file' || !isFolder) return url;
  const name = upload.text.split(/[\\/]/).at(-1) ?? '';
  return `${url.replace(/\/$/, '')}/${mapText(name, (piece) => percentEncode(piece))}`;
}

function readMethod(flags: CurlFlags, implied: string): string {
  const flag = flags.last('request');
  const ofSwitch = flags.isOn('head') ? 'HEAD' : implied;
  if (!flag) return ofSwitch;
  if (METHODS.includes(flag.value.toUpperCase())) return flag.value.toUpperCase();
  throw new Problem(`the method of a .barb file is one of ${METHODS.join(', ')}`, {
    span: flag.span,
    hint: 'For another method, write a .hurl file.',
  });
}

function queryOfData(data: Data | undefined): string[] {
  if (data?.kind !== 'file') return data?.text ? [data.text] : [];
  throw new Problem('a .barb file cannot read its query from a file', {
    span: data.span,
    hint: 'Write it in the URL.',
  });
}

function addContentType(flags: CurlFlags, headers: Headers, hasData: boolean, hasForm: boolean): void {
  if (flags.last('json')) {
    headers.addDefault({ name: 'Content-Type', value: JSON_TYPE });
    headers.addDefault({ name: 'Accept', value: JSON_TYPE });
  }
  if (hasData) headers.addDefault({ name: 'Content-Type', value: FORM_TYPE });
  const type = headers.valueOf('Content-Type');
  if (!hasForm || type === undefined) return;
  // The boundary is made at each run.
  headers.drop('Content-Type');
  if (/^multipart\/form-data/i.test(type)) return;
  headers.addDefault({ name: 'Content-Type', value: type.replace(/;\s*boundary=[^;]*/i, '') });
}

function removedHeaders(headers: Headers, body: Data | undefined): Setting[] {
  const names = headers.removed.filter((name) => !/^(?:content-type|expect)$/i.test(name));
  // A .barb file gives JSON a Content-Type if it has none.
  const mayBeJson = body && (body.kind === 'file' ? /\.json$/i : /^\s*[{["]/).test(body.text);
  if (mayBeJson) names.push('Content-Type');
  return names
    .filter((name) => headers.valueOf(name) === undefined)
    .map((value) => ({ name: 'no-header', value }));
}

function bodyFile({ text, span }: Data, context: ShellContext): Setting {
  if (hasMarks(text)) {
    throw new Problem("the body's file is named by a variable", {
      span,
      hint: 'Write its path in the command.',
    });
  }
  noteFile(text, context);
  return { name: 'body-file', value: text, span };
}

function inlineBody(
  { text, span }: Data,
  method: string,
  headers: Headers,
  flags: CurlFlags,
  context: ShellContext,
): ImportedRequest['body'] {
  if (!SENDS_BODY.includes(method)) {
    throw new Problem(`with ${method}, a .barb file sends a body only from a file`, {
      span,
      hint: 'Save the data in a file, and give it as --data-binary @file. To send it as a query, add -G.',
    });
  }
  const contentType = headers.valueOf('Content-Type')?.toLowerCase();
  const isForm = contentType?.includes(FORM_TYPE) ?? false;
  const hidden = new Credentials(context.placeholders).inBody(text, isForm);
  const isPairs = !/^\s*[{[<]|(?:^|&)[^=&]*\0/.test(hidden);
  if (isForm && hasMarks(hidden) && !isPairs) {
    context.notes.add(
      "The body's variables are percent-encoded, since its Content-Type is a form's. Correct it if it is not one.",
    );
  } else if (
    isForm &&
    flags.all('data', 'data-ascii', 'data-binary', 'data-raw').some(({ value }) => hasMarks(value))
  ) {
    context.notes.add(
      "The file percent-encodes the body's variables, and curl does not. Give them values that are not yet encoded.",
    );
  }
  return { text: hidden, contentType, span };
}

export function readRequest(command: Command, context: ShellContext): ImportedRequest {
  const flags = readFlags(command, context);
  const credentials = new Credentials(context.placeholders);
  const urlFlag = chooseUrl(flags, command, context);
  const given = readData(flags, command, context);
  const upload = readUpload(flags, command);
  const form = flags.all('form', 'form-string');
  const [, second] = [given, upload, form[0]].filter((source) => source !== undefined);
  if (second) {
    throw new Problem('curl takes only one of --data, --form and --upload-file', {
      span: second.span,
      hint: 'Keep one.',
    });
  }

  const sendsQuery = flags.isOn('get');
  const data = sendsQuery ? undefined : given;
  const query = [...queryOfData(sendsQuery ? given : undefined), ...readQuery(flags, context)];
  const url = withQuery(withFileName(readUrl(urlFlag, flags, context), upload), query);
  const method = readMethod(flags, upload ? 'PUT' : data || form.length > 0 ? 'POST' : 'GET');
  const headers = readHeaders(flags, context);
  addContentType(flags, headers, data !== undefined, form.length > 0);

  const body = data ?? upload;
  const request: ImportedRequest = {
    line: { name: method, value: credentials.inUrl(url, 'the URL'), span: urlFlag.span },
    headers: headers.list.map((header) => ({
      ...header,
      value: credentials.inHeader(header.name, header.value),
    })),
    options: [
      ...headers.variable,
      ...removedHeaders(headers, body),
      ...readOptions(flags, method, headers.valueOf('Accept-Encoding') !== undefined, context),
      ...form.map((flag) => ({ name: 'form', value: readFormField(flag, context), span: flag.span })),
      ...(body?.kind === 'file' ? [bodyFile(body, context)] : []),
    ],
    body:
      body?.kind === 'text' && body.text !== ''
        ? inlineBody(body, method, headers, flags, context)
        : undefined,
  };
  for (const note of findDifferences({ flags, method, url, body })) context.notes.add(note);
  for (const flag of flags.unused()) context.notes.add(notCarried(flag));
  return request;
}

// A file's result in the shape of Hurl's --json. Keys are in alphabetical order, as Hurl has them.
import { cookieDomain } from '../../formats/cookie-file.ts';
import { cookiePairs, headerValues, type Call, type Certificate } from '../../model/exchange.ts';
import { titleOf } from '../../model/result.ts';
import type { Source } from '../../model/source.ts';
import { CookieFlag, isObject, Redirect, type JsonObject, type Value } from '../../model/value.ts';
import { renderDiagnostic } from '../../report/diagnostics.ts';
import { curlCommand } from '../../report/shell.ts';
import type { Attempt, Outcome } from '../../runner/context.ts';
import { curlArguments } from '../../runner/results/curl.ts';

const microseconds = (milliseconds: number): number => Math.round(milliseconds * 1000);
const instant = (milliseconds: number): string => new Date(milliseconds).toISOString().replace('Z', '000Z');
const pair = ({ name, value }: { name: string; value: string }): JsonObject => ({ name, value });

function present(object: Record<string, Value | undefined>): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as JsonObject;
}

const dateText = (date: Date): string =>
  date
    .toISOString()
    .replace('T', ' ')
    .replace(/(?:\.000)?Z/, ' UTC');

function capturedJson(value: Value): Value {
  if (value instanceof Date) return dateText(value);
  if (value instanceof CookieFlag) return { type: 'unit' };
  if (value instanceof Redirect) return { location: value.location, status: value.status };
  if (Array.isArray(value)) return value.map(capturedJson);
  if (!isObject(value)) return value;
  const members = Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1));
  return Object.fromEntries(members.map(([key, member]) => [key, capturedJson(member)]));
}

function certificateJson(certificate: Certificate): JsonObject {
  const field = (name: keyof Certificate): Value | undefined =>
    certificate[name] && capturedJson(certificate[name]);
  return present({
    expire_date: field('Expire-Date'),
    issuer: field('Issuer'),
    serial_number: field('Serial-Number'),
    start_date: field('Start-Date'),
    subject: field('Subject'),
    subject_alt_name: field('Subject-Alt-Name'),
    value: field('Value'),
  });
}

function setCookieJson(header: string): JsonObject {
  const [cookie, ...attributes] = cookiePairs(header);
  const text = (name: string): string | undefined =>
    attributes.find((each) => each.name.toLowerCase() === name)?.value;
  const flag = (name: string): true | undefined => text(name) !== undefined || undefined;
  return present({
    domain: text('domain'),
    expires: text('expires'),
    httponly: flag('httponly'),
    max_age: text('max-age'),
    name: cookie?.name,
    path: text('path'),
    same_site: text('samesite'),
    secure: flag('secure'),
    value: cookie?.value,
  });
}

function callJson(
  { method, url, requestHeaders, response, startedAt, timings }: Call,
  storedBody: string | undefined,
): JsonObject {
  const { href, searchParams } = new URL(url);
  return {
    request: {
      cookies: headerValues(requestHeaders, 'cookie').flatMap(cookiePairs).map(pair),
      headers: requestHeaders.map(pair),
      method,
      query_string: [...searchParams].map(([name, value]) => ({ name, value })),
      url: href,
    },
    response: present({
      body: storedBody,
      certificate: response.certificate && certificateJson(response.certificate),
      cookies: headerValues(response.headers, 'set-cookie').map(setCookieJson),
      headers: response.headers.map(pair),
      http_version: `HTTP/${response.version}`,
      status: response.status,
    }),
    timings: {
      app_connect: microseconds(timings.tls),
      begin_call: instant(startedAt),
      connect: microseconds(timings.connect),
      end_call: instant(startedAt + timings.total),
      name_lookup: microseconds(timings.lookup),
      pre_transfer: microseconds(Math.max(timings.connect, timings.tls)),
      start_transfer: microseconds(timings.firstByte),
      total: microseconds(timings.total),
    },
  };
}

/** `store` saves a call's body and returns its path. */
export function entryJson(attempt: Attempt, source: Source, store?: (call: Call) => string): JsonObject {
  const { entry, checks, exchange, captures, request } = attempt;
  return {
    asserts: checks.map(({ span, errors }) =>
      present({
        line: errors[0]?.line ?? source.locate(span.start).line,
        message: errors[0] && renderDiagnostic(errors[0]),
        success: errors.length === 0,
      }),
    ),
    calls: exchange?.calls.map((call) => callJson(call, store?.(call))) ?? [],
    captures: [...captures].map(([name, value]) => ({ name, value: capturedJson(value) })),
    curl_cmd: request ? curlCommand(curlArguments(request, process.cwd())) : 'curl',
    index: attempt.index,
    line: source.locate(entry.span.start).line,
    time: Math.round(attempt.durationMs),
  };
}

export function fileJson({ result, outputs }: Outcome, entries: JsonObject[]): JsonObject {
  return {
    cookies: [...outputs.session.cookies.keys()].map((cookie) => {
      const { expires, secure, includesSubdomains, name, path, value } = cookie;
      return {
        domain: cookieDomain(cookie),
        expires,
        https: secure,
        include_subdomain: includesSubdomains,
        name,
        path,
        value,
      };
    }),
    entries,
    filename: titleOf(result),
    success: result.verdict !== 'failed' && outputs.blockedBy === undefined,
    time: Math.round(result.durationMs),
  };
}

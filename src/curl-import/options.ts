// The flags that become `#@name: value` lines.
import { isPublicKeyHash } from '../model/options.ts';
import { isRead } from '../model/parsed-file.ts';
import type { Span } from '../model/source.ts';
import { splitOnce } from '../support/text.ts';
import type { ShellContext } from './command.ts';
import { checkPort, Credentials } from './credentials.ts';
import { noteFile } from './data.ts';
import { followsRedirects } from './differences.ts';
import { SHARED_SWITCHES } from './flag-names.ts';
import { notCarried, type CurlFlag, type CurlFlags } from './flags.ts';
import { hasMarks } from './placeholders.ts';

export interface Setting {
  name: string;
  value: string;
  /** The argument that it came from, if one did. */
  span?: Span;
}

const SAME_VALUE = ['aws-sigv4', 'connect-to', 'max-redirs'];
/** Of the switches of one group, the last one wins. A .barb file needs no line for HTTP/1.1. */
const EXCLUSIVE_SWITCHES = [
  ['http1.0', 'http1.1', 'http2', 'http2-prior-knowledge'],
  ['ipv4', 'ipv6'],
];
const CURL_MAX_REDIRECTS = 50;

/** A .barb file follows ten redirects and asks for compression, unless it is told otherwise. curl does neither. */
function switches(flags: CurlFlags, hasAcceptEncoding: boolean): Setting[] {
  const replaced = EXCLUSIVE_SWITCHES.flatMap((group) =>
    group.filter((name) => name !== flags.lastOn(...group)),
  );
  const on = SHARED_SWITCHES.filter((name) => flags.isOn(name) && !replaced.includes(name));
  const settings: Setting[] = [];
  if (!followsRedirects(flags)) settings.push({ name: 'location', value: 'false' });
  else if (!flags.last('max-redirs'))
    settings.push({ name: 'max-redirs', value: String(CURL_MAX_REDIRECTS) });
  if (!flags.isOn('compressed') && !hasAcceptEncoding) settings.push({ name: 'compressed', value: 'false' });
  return [...settings, ...on.map((name) => ({ name, value: 'true' }))];
}

function seconds(flag: CurlFlag | undefined, name: string): Setting[] {
  // To curl, 0 means the default. Only max-time has another default in a .barb file.
  if (!flag || (Number(flag.value) === 0 && name !== 'max-time')) return [];
  return [{ name, value: `${flag.value.replace(/^\./, '0.')}s`, span: flag.span }];
}

/** `#@retry` retries any failure. curl does that only with --retry-all-errors and --fail. */
function retry(flags: CurlFlags, method: string, { notes }: ShellContext): Setting[] {
  const flag = flags.last('retry');
  const delay = seconds(flags.last('retry-delay'), 'retry-interval');
  const retriesAll = flags.isOn('retry-all-errors') && (flags.isOn('fail') || flags.isOn('fail-with-body'));
  if (!flag || Number(flag.value) === 0) return [];
  const curlRule = 'curl retries only some failures, such as a timeout, a 429 or a 503';
  if (!retriesAll && !isRead(method)) {
    notes.add(
      notCarried(
        flag,
        `${curlRule}, but #@retry would send this ${method} again after any failure, even a 400`,
      ),
    );
    return [];
  }
  if (!retriesAll) notes.add(`With --retry, ${curlRule}. The file retries any failure, even a 404.`);
  if (delay.length === 0)
    notes.add('curl doubles the pause between retries. The file waits retry-interval each time.');
  return [flag, ...delay];
}

function resolve(flags: CurlFlags, { notes }: ShellContext): Setting[] {
  return flags.all('resolve').filter((flag) => {
    if (flag.value.startsWith('-')) notes.add(notCarried(flag, 'one of them removes an entry'));
    return !flag.value.startsWith('-');
  });
}

function rateLimit(flag: CurlFlag): Setting {
  const [, amount, unit = ''] = /^([\d.]+)([bkmgtp])$/i.exec(flag.value) ?? [];
  if (amount === undefined) return flag;
  const bytes = Number(amount) * 1024 ** 'bkmgtp'.indexOf(unit.toLowerCase());
  return { ...flag, value: String(Math.round(bytes)) };
}

function certificate(flags: CurlFlags, context: ShellContext): Setting[] {
  const flag = flags.last('cert');
  if (!flag) return [];
  const [, path = '', afterColon] =
    /^((?:[A-Za-z]:(?=[\\/]))?(?:\\:|[^:])*)(?::([^]*))?$/.exec(flag.value) ?? [];
  noteFile(path, context);
  const password = flags.last('pass')?.value ?? afterColon;
  if (!password) return [{ ...flag, value: path }];
  const mark = context.placeholders.credential('CERT_PASSWORD', password, "the certificate's password");
  return [{ ...flag, value: `${path}:${mark}` }];
}

/** Unlike `#@proxy`, curl takes port 1080 for an HTTP proxy that names none. */
function proxyUrl(address: string, { notes }: ShellContext): string {
  const needsScheme = !/^(?:\w+:\/\/|$)/.test(address) && (address.includes('@') || !hasMarks(address));
  const url = needsScheme ? `http://${address}` : address;
  const [start, host = ''] = /^(?:http:\/\/|(?=\0))(?:[^/]*@)?(\[[^\]]*\]|[^:/]+):?(?=\/|$)/i.exec(url) ?? [];
  if (start === undefined) return url;
  if (!hasMarks(host)) return `${start.replace(/:$/, '')}:1080${url.slice(start.length)}`;
  notes.add("Give the proxy's variable a port. Without one, curl takes 1080, and the file takes 80.");
  return url;
}

function proxy(flags: CurlFlags, context: ShellContext): Setting[] {
  const { placeholders, notes } = context;
  const flag = flags.last('proxy');
  const exceptions = flags.last('noproxy');
  // An empty proxy also turns off those of the environment.
  if (exceptions?.value === '*') return [{ name: 'proxy', value: '' }];
  if (exceptions) notes.add(notCarried(exceptions, 'put its hosts in the environment variable no_proxy'));
  if (!flag) return [];
  if (/^socks/i.test(flag.value)) {
    notes.add(notCarried(flag, 'SOCKS is not supported'));
    return [];
  }
  checkPort(flag.value, flag.span);
  const url = proxyUrl(flag.value, context);
  const user = url.includes('://') ? flags.last('proxy-user') : undefined;
  const credentials = new Credentials(placeholders);
  const withUser = user
    ? url.replace(/(?<=:\/\/)(?:.*@)?/, () => `${credentials.inUser(user.value, 'the proxy', 'PROXY_')}@`)
    : url;
  return [{ ...flag, value: credentials.inUrl(withUser, 'the proxy', 'PROXY_') }];
}

function proxyHeaders(flags: CurlFlags, { placeholders, notes }: ShellContext): Setting[] {
  return flags.all('proxy-header').flatMap((flag) => {
    const [name, value] = splitOnce(flag.value, ':');
    if (value?.trim())
      return { ...flag, value: `${name}: ${new Credentials(placeholders).inHeader(name, value.trim())}` };
    notes.add(notCarried(flag, 'one of them is not written Name: value'));
    return [];
  });
}

export function readOptions(
  flags: CurlFlags,
  method: string,
  hasAcceptEncoding: boolean,
  context: ShellContext,
): Setting[] {
  const credentials = new Credentials(context.placeholders);
  const files = flags.all('cacert', 'key', 'netrc-file', 'pinnedpubkey', 'unix-socket');
  for (const { value } of files) if (!isPublicKeyHash(value)) noteFile(value, context);
  const user = flags.last('user');
  return [
    ...(user ? [{ ...user, value: credentials.inUser(user.value, user.written) }] : []),
    ...switches(flags, hasAcceptEncoding),
    ...flags.all(...SAME_VALUE),
    ...resolve(flags, context),
    ...retry(flags, method, context),
    ...seconds(flags.last('connect-timeout'), 'connect-timeout'),
    ...seconds(flags.last('max-time'), 'max-time'),
    ...flags.all('limit-rate').map(rateLimit),
    ...certificate(flags, context),
    ...files,
    ...proxy(flags, context),
    ...proxyHeaders(flags, context),
  ];
}

// The flags that become `#@name: value` lines.
import type { Span } from '../model/source.ts';
import { splitOnce } from '../support/text.ts';
import type { ShellContext } from './command.ts';
import { checkPort, Credentials } from './credentials.ts';
import { noteFile } from './data.ts';
import { notCarried, SHARED_SWITCHES, type CurlFlag, type CurlFlags } from './flags.ts';
import { hasMarks } from './placeholders.ts';

export interface Setting {
  name: string;
  value: string;
  /** The argument that it came from, if one did. */
  span?: Span;
}

const SAME_VALUE = [
  'aws-sigv4',
  'connect-to',
  'max-redirs',
  'pinnedpubkey',
  'resolve',
  'retry',
  'unix-socket',
];
const IN_SECONDS = {
  'connect-timeout': 'connect-timeout',
  'max-time': 'max-time',
  'retry-delay': 'retry-interval',
};
/** A .barb file does these without being asked. curl does only the last. */
const ON_BY_DEFAULT = ['location', 'compressed', 'http1.1'];

function switches(flags: CurlFlags, hasAcceptEncoding: boolean): Setting[] {
  const on = SHARED_SWITCHES.filter((name) => flags.isOn(name));
  const follows = on.includes('location') || on.includes('location-trusted');
  return [
    ...(follows ? [] : [{ name: 'location', value: 'false' }]),
    ...(on.includes('compressed') || hasAcceptEncoding ? [] : [{ name: 'compressed', value: 'false' }]),
    ...on.filter((name) => !ON_BY_DEFAULT.includes(name)).map((name) => ({ name, value: 'true' })),
  ];
}

function durations(flags: CurlFlags): Setting[] {
  return Object.entries(IN_SECONDS).flatMap(([curlName, name]) => {
    const flag = flags.last(curlName);
    // To curl, 0 means its default.
    if (!flag || Number(flag.value) === 0) return [];
    return [{ name, value: `${flag.value.replace(/^\./, '0.')}s`, span: flag.span }];
  });
}

function rateLimit(flag: CurlFlag): Setting {
  const [, amount, unit = ''] = /^([\d.]+)([kmg])$/i.exec(flag.value) ?? [];
  if (amount === undefined) return flag;
  const bytes = Number(amount) * 1024 ** (1 + 'kmg'.indexOf(unit.toLowerCase()));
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

function proxy(flags: CurlFlags, { placeholders, notes }: ShellContext): Setting[] {
  const flag = flags.last('proxy');
  if (!flag) return [];
  if (/^socks/i.test(flag.value)) {
    notes.add(notCarried(flag, 'SOCKS is not supported'));
    return [];
  }
  checkPort(flag.value, flag.span);
  const needsScheme =
    !/^(?:\w+:\/\/|$)/.test(flag.value) && (flag.value.includes('@') || !hasMarks(flag.value));
  const url = needsScheme ? `http://${flag.value}` : flag.value;
  const user = url.includes('://') ? flags.last('proxy-user') : undefined;
  const credentials = new Credentials(placeholders);
  const withUser = user
    ? url.replace(/(?<=:\/\/)(?:.*@)?/, () => `${credentials.inUser(user.value, 'the proxy', 'PROXY_')}@`)
    : url;
  return [{ ...flag, value: credentials.inUrl(withUser, 'the proxy', 'PROXY_') }];
}

/** `namesEncodings` says that the request has an Accept-Encoding header of its own. */
export function readOptions(flags: CurlFlags, hasAcceptEncoding: boolean, context: ShellContext): Setting[] {
  const credentials = new Credentials(context.placeholders);
  const files = flags.all('cacert', 'key', 'netrc-file');
  for (const { value } of files) noteFile(value, context);
  const user = flags.last('user');
  const proxyHeaders = flags.all('proxy-header').map((flag) => {
    const [name, value = ''] = splitOnce(flag.value, ':');
    return { ...flag, value: `${name}: ${credentials.inHeader(name, value.trim())}` };
  });
  return [
    ...(user ? [{ ...user, value: credentials.inUser(user.value, user.written) }] : []),
    ...switches(flags, hasAcceptEncoding),
    ...flags.all(...SAME_VALUE),
    ...durations(flags),
    ...flags.all('limit-rate').map(rateLimit),
    ...certificate(flags, context),
    ...files,
    ...proxy(flags, context),
    ...proxyHeaders,
  ];
}

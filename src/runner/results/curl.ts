import { isUtf8 } from 'node:buffer';
import { displayName } from '../../load/files/read.ts';
import { EVENTS_ACCEPT, headerValue, isNamed } from '../../model/exchange.ts';
import {
  AUTH_OPTIONS,
  isPem,
  isPublicKeyHash,
  OPTION_KINDS,
  type OptionName,
  type RequestOptions,
} from '../../model/options.ts';
import type { PreparedRequest } from '../context.ts';

/** The options that curl has under the same name. */
const SHARED_OPTIONS = [
  ...AUTH_OPTIONS,
  ...(`cacert cert key compressed connect-to http1.0 http1.1 http2 http2-prior-knowledge insecure
  ipv4 ipv6 location location-trusted limit-rate netrc netrc-file netrc-optional path-as-is pinnedpubkey proxy
  proxy-header resolve unix-socket user`.split(/\s+/) as OptionName[]),
];

function certificateArgument(path: string, password: string | undefined): string {
  return path.replaceAll(':', '\\:') + (password === undefined ? '' : `:${password}`);
}

function optionArguments(options: RequestOptions, root: string): string[] {
  return SHARED_OPTIONS.flatMap((name) => {
    const value = options[name];
    if (typeof value === 'boolean' || value === undefined) return value ? [`--${name}`] : [];
    const shown = (text: string): string => {
      if (OPTION_KINDS[name] !== 'path' || isPublicKeyHash(text)) return text;
      const path = isPem(text) ? `${name}.pem` : displayName(text, root);
      return name === 'cert' ? certificateArgument(path, options.certPassword) : path;
    };
    return [value].flat().flatMap((each) => [`--${name}`, shown(String(each))]);
  });
}

function bodyArguments({ body, curlBody }: PreparedRequest): string[] {
  if (curlBody || !body?.length) return curlBody ?? [];
  // An argument cannot hold every byte.
  if (!isUtf8(body) || body.includes(0)) return ['--data-binary', '@body.bin'];
  return [body[0] === 0x40 ? '--data-raw' : '--data', body.toString()];
}

/** The arguments with which curl sends the same request. Paths start at `root`. */
export function curlArguments(request: PreparedRequest, root: string): string[] {
  const { method, url, options } = request;
  const body = bodyArguments(request);
  const isForm = body[0]?.startsWith('--form');
  const implied = body.length > 0 ? 'POST' : 'GET';
  const methodArguments = method === 'HEAD' ? ['--head'] : method === implied ? [] : ['--request', method];

  const headers = [...request.headers, ...request.originHeaders].filter(
    (header) => !(isForm && isNamed(header, 'content-type')),
  );
  // In curl, `Name;` sends an empty header and `Name:` removes one.
  const lines = headers.map(({ name, value }) => (value === '' ? `${name};` : `${name}: ${value}`));
  if (body.length > 0 && !isForm && headerValue(headers, 'content-type') === undefined)
    lines.push('Content-Type:');
  if (request.events !== undefined && headerValue(headers, 'accept') === undefined)
    lines.push(`Accept: ${EVENTS_ACCEPT}`);
  lines.push(...(options['no-header'] ?? []).map((name) => `${name}:`));

  const cookies = [...request.storedCookies, ...request.cookies].map(({ name, value }) => `${name}=${value}`);
  return [
    ...methodArguments,
    ...lines.flatMap((line) => ['--header', line]),
    ...body,
    ...(cookies.length > 0 ? ['--cookie', cookies.join('; ')] : []),
    ...optionArguments(options, root),
    ...(/[[\]{}]/.test(url) ? ['--globoff'] : []),
    url,
  ];
}

// Credentials stay where the user sent them. An origin that a response chose is treated like the target of a redirect.
import type { RequestOptions } from '../../model/options.ts';
import type { Entry } from '../../model/parsed-file.ts';
import type { TestContext } from '../context.ts';

/** A domain that the user wrote after a captured subdomain, as in `https://{TENANT}.example.com`. */
const WRITTEN_DOMAIN = /^[\w-]*(?:\.[a-z][\w-]*){2,}/i;

/** Parsing is left for when origins are compared, which most runs never do. */
const startOf = (url: string): string => /^[^/]*\/\/[^/?#]*/.exec(url)?.[0] ?? '';
const originOf = (url: string): string | undefined => (URL.canParse(url) ? new URL(url).origin : undefined);

function isUsersChoice(entry: Entry, url: string, { variables, origins }: TestContext): boolean {
  const template = variables.expand(entry.url);
  const { parts } = template;
  const captured = parts.findIndex((part) => typeof part !== 'string' && variables.find(part)?.fromServer);
  const origin = captured < 0 ? undefined : originOf(url);
  if (origin === undefined) return true;
  const written = variables.render({ ...template, parts: parts.slice(0, captured) });
  if ([written, ...origins].some((known) => originOf(known) === origin)) return true;
  const after = parts[captured + 1];
  const domain = written !== '' && typeof after === 'string' && WRITTEN_DOMAIN.exec(after)?.[0];
  return Boolean(domain && new URL(url).hostname.endsWith(domain.toLowerCase()));
}

/** If a response chose the URL's origin, returns an origin that the user did choose. Otherwise notes this one as such. */
export function findRedirectingOrigin(
  entry: Entry,
  url: string,
  options: RequestOptions,
  context: TestContext,
): URL | undefined {
  const { origins } = context;
  if (options['location-trusted'] || isUsersChoice(entry, url, context)) {
    origins.add(startOf(url));
    return undefined;
  }
  // Cookies ignore ports, so the origin that matters for them is one on the same host.
  const known = [...origins].filter((origin) => URL.canParse(origin)).map((origin) => new URL(origin));
  const target = new URL(url);
  return known.find(({ hostname }) => hostname === target.hostname) ?? known[0] ?? target;
}

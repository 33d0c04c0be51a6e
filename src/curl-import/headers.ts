// The headers that curl's flags add and remove.
import { isHeaderName } from '../model/exchange.ts';
import type { ShellContext } from './command.ts';
import { notCarried, type CurlFlag, type CurlFlags } from './flags.ts';
import type { Setting } from './options.ts';
import { hasMarks } from './placeholders.ts';

const sameName = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

export class Headers {
  list: Setting[] = [];
  /** Names that the command tells curl not to send. */
  readonly removed: string[] = [];
  /** The -H flags in which even the header's name comes from a variable. */
  readonly variable: CurlFlag[] = [];

  valueOf(name: string): string | undefined {
    return this.list.find((header) => sameName(header.name, name))?.value;
  }

  /** Like curl, adds a header of its own only if the command neither sets nor removes it. */
  addDefault(header: Setting): void {
    const isRemoved = this.removed.some((name) => sameName(name, header.name));
    if (!isRemoved && this.valueOf(header.name) === undefined) this.list.push(header);
  }

  drop(name: string): void {
    this.list = this.list.filter((header) => !sameName(header.name, name));
  }
}

function addHeaderFlag(flag: CurlFlag, headers: Headers, { notes }: ShellContext): void {
  const [, name = '', sign, rest = ''] = /^([^:;]*)([:;]?)([^]*)$/.exec(flag.value) ?? [];
  const value = rest.trim();
  if (hasMarks(name) && sign === '') headers.variable.push(flag);
  else if (name.startsWith('@')) notes.add(notCarried(flag, 'it reads a file'));
  else if (!isHeaderName(name.trim()) || sign === '' || (sign === ';' && value !== '')) {
    notes.add(notCarried(flag, 'one of them is not written Name: value'));
  } else if (sign === ':' && value === '') headers.removed.push(name.trim());
  else headers.list.push({ name: name.trim(), value, span: flag.span });
}

function addCookies(flags: CurlFlags, headers: Headers, { notes }: ShellContext): void {
  const cookies: CurlFlag[] = [];
  for (const flag of flags.all('cookie')) {
    if (flag.value.includes('=') || hasMarks(flag.value)) cookies.push(flag);
    else if (flag.value !== '')
      notes.add(
        notCarried(flag, 'it reads a file. A .barb file gets the cookies of the files that it depends on'),
      );
  }
  const value = cookies.map((flag) => flag.value).join('; ');
  if (cookies[0]) headers.addDefault({ name: 'Cookie', value, span: cookies[0].span });
}

const FROM_FLAGS: Record<string, (value: string) => Setting> = {
  'user-agent': (value) => ({ name: 'User-Agent', value }),
  referer: (value) => ({ name: 'Referer', value: value.replace(/;auto$/, '') }),
  'oauth2-bearer': (value) => ({ name: 'Authorization', value: `Bearer ${value}` }),
  range: (value) => ({ name: 'Range', value: `bytes=${value.replace(/^\d+$/, '$&-')}` }),
};

export function readHeaders(flags: CurlFlags, context: ShellContext): Headers {
  const headers = new Headers();
  for (const flag of flags.all('header')) addHeaderFlag(flag, headers, context);
  addCookies(flags, headers, context);
  for (const [name, toHeader] of Object.entries(FROM_FLAGS)) {
    const flag = flags.last(name);
    if (!flag) continue;
    const header = toHeader(flag.value);
    if (header.value === '') headers.removed.push(header.name);
    else headers.addDefault({ ...header, span: flag.span });
  }
  // Each run computes the length, since a placeholder changes it.
  headers.drop('Content-Length');
  return headers;
}

// The Netscape cookie file, as curl reads and writes it.
import type { Cookie } from '../model/cookie.ts';

const HTTP_ONLY = '#HttpOnly_';

export function parseCookieLine(line: string): Cookie | undefined {
  const httpOnly = line.startsWith(HTTP_ONLY);
  const fields = /^([^#\s]\S*)\s+(TRUE|FALSE)\s+(\S+)\s+(TRUE|FALSE)\s+(\d+)\s+(\S+)\s*(.*)$/i.exec(
    line.slice(httpOnly ? HTTP_ONLY.length : 0).trim(),
  );
  if (!fields) return undefined;
  const [, domain = '', subdomains = '', path = '', secure = '', expires, name = '', value = ''] = fields;
  return {
    name,
    value,
    domain: domain.replace(/^\./, '').toLowerCase(),
    includesSubdomains: subdomains.toUpperCase() === 'TRUE',
    path,
    secure: secure.toUpperCase() === 'TRUE',
    httpOnly,
    expires: Number(expires),
  };
}

export function cookieDomain(cookie: Cookie): string {
  return `${cookie.includesSubdomains ? '.' : ''}${cookie.domain}`;
}

export function formatCookieLine(cookie: Cookie): string {
  const flag = (value: boolean): string => (value ? 'TRUE' : 'FALSE');
  const domain = (cookie.httpOnly ? HTTP_ONLY : '') + cookieDomain(cookie);
  const { path, expires, name, value } = cookie;
  return [domain, flag(cookie.includesSubdomains), path, flag(cookie.secure), expires, name, value].join(
    '\t',
  );
}

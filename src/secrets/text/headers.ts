// Finds the credentials in a header's value. The scheme and the cookies' names stay readable.
import { splitOnce } from '../../support/text.ts';
import { findingAt, strongest, type Finding, type Label } from '../finding.ts';
import type { NameClassifier } from '../names.ts';
import { findInLabelled } from './scanner.ts';

const COOKIE = /(?:^|;)\s*([^=;]*)="?([^;"]*)/dg;
const SCHEME = /^[A-Za-z][\w-]{1,20} +(?=\S)/;
const SCHEME_ALONE = /^(?:basic|bearer|token)$/i;

export const isCookieHeader = (name: string): boolean => /^(?:set-)?cookie$/i.test(name);
export const isAuthorizationHeader = (name: string): boolean => /authorization$/i.test(name);

function findCookies(text: string, header: Label, names: NameClassifier): Finding[] {
  // In Set-Cookie, the pairs after the first are attributes.
  const pairs = [...text.matchAll(COOKIE)].slice(0, /^set-/i.test(header.name) ? 1 : undefined);
  if (pairs.length === 0) return [{ ...findingAt(0, text, header), isCookie: true }];
  return pairs
    .filter(([, name = '']) => !names.isUnmasked(name))
    .map(({ 1: name = '', 2: value = '', indices }) => {
      // A cookie called `session` is a session id, whatever it looks like.
      const confidence = strongest(
        /session$/i.test(name) ? 'strong' : 'weak',
        names.ofField(name)?.confidence,
      );
      const label = { name, confidence };
      return { ...findingAt(indices?.[2]?.[0] ?? 0, value.trimEnd(), label), isCookie: true };
    });
}

/** The password in Basic credentials. Some APIs take their key as the user name, with no password. */
export function passwordOf(credentials: string): string | undefined {
  const [user, password] = splitOnce(credentials, ':');
  return password === '' ? user : password;
}

export function findInHeader(name: string, value: string, names: NameClassifier): Finding[] {
  const label = names.ofField(name);
  if (!label || SCHEME_ALONE.test(value.trim())) return [];
  if (isCookieHeader(name)) return findCookies(value, label, names);
  if (!isAuthorizationHeader(name)) return findInLabelled(0, value.trimEnd(), label);
  const scheme = SCHEME.exec(value)?.[0] ?? '';
  const found = findingAt(scheme.length, value.slice(scheme.length).trimEnd(), {
    name: label.name,
    confidence: strongest('strong', label.confidence),
  });
  const password = /^basic /i.test(scheme) && passwordOf(Buffer.from(found.value, 'base64').toString());
  return password ? [found, { ...found, name: 'PASSWORD', value: password }] : [found];
}

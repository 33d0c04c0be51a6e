// Puts placeholders in place of the credentials in each part of a request.
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import { NameClassifier, namesASecret } from '../secrets/names.ts';
import { findInText } from '../secrets/text/scan.ts';
import { looksRandom, looksSecret } from '../secrets/values.ts';
import { percentDecode, splitOnce } from '../support/text.ts';
import { hasMarks, withoutMarks, type Placeholders } from './placeholders.ts';

const SCHEME =
  /^(?:basic|bearer|token|digest|oauth|negotiate|ntlm|bot|key|api-?key|ssws|dpop|jwt|aws4-[\w-]+) +/i;
const USER_IN_URL = /(?<=\w:\/\/)[^\s/?#"]+(?=@)/g;

const names = new NameClassifier();

/** A name such as `key` has a credential only if the value looks like one, so `key=name` stays. */
function isCredential(name: string, value: string): boolean {
  return namesASecret(name) || (names.ofParameter(name) !== undefined && looksSecret(value));
}

/** A password that holds `/`, `?` or `#` ends the host early, so nothing would show where it is. */
export function checkPort(url: string, span: Span): void {
  const host = /^(?:\w+:\/\/)?([^/?#]*)/.exec(withoutMarks(url))?.[1]?.split('@').at(-1) ?? '';
  if (/^(?:\[.*\]|[^:]*)(?::(?:\d*|\{+\w+\}+))?$/.test(host)) return;
  throw new Problem("the URL's port is not a number", {
    span,
    hint: 'If this is a password, percent-encode it, or give it with -u.',
  });
}

export class Credentials {
  constructor(private readonly placeholders: Placeholders) {}

  /** `user:password`. Some APIs take a key as the user, with a password that is empty or says nothing. */
  inUser(text: string, place: string, prefix: string = ''): string {
    const { placeholders } = this;
    const [user, password] = splitOnce(text, ':');
    const hasNoPassword = password !== undefined && /^(?:x|x-oauth-basic|api_token)?$/i.test(password);
    if (hasNoPassword || (password === undefined && looksRandom(user) && !user.includes('@'))) {
      return `${placeholders.credential(`${prefix}API_KEY`, user, `the user of ${place}`)}:${password ?? ''}`;
    }
    const name = `${prefix}PASSWORD`;
    const meaning = `the password of ${place}`;
    if (password !== undefined) return `${user}:${placeholders.credential(name, password, meaning)}`;
    // curl asks for a password that is left out.
    return hasMarks(user) ? user : `${user}:${placeholders.fresh(name, meaning)}`;
  }

  inUrl(url: string, place: string, prefix: string = ''): string {
    const withoutUser = url.replace(USER_IN_URL, (user) =>
      user.includes(':')
        ? this.inUser(user, place, prefix)
        : this.placeholders.credential(`${prefix}API_KEY`, user, `the user of ${place}`),
    );
    const [address, query] = splitOnce(withoutUser, '?');
    return this.inText(address, place) + (query === undefined ? '' : `?${this.inPairs(query, place)}`);
  }

  inHeader(name: string, value: string): string {
    const { placeholders } = this;
    const place = `the ${name} header`;
    if (/^cookie$/i.test(name)) return this.inCookies(value);
    if (!isCredential(name, value)) return this.inText(value, place);
    const scheme = SCHEME.exec(value)?.[0] ?? '';
    const label = /^authorization$/i.test(name) ? 'TOKEN' : name;
    const meaning = scheme ? `what follows "${scheme.trim()}" in ${place}` : `the value of ${place}`;
    return scheme + placeholders.credential(label, value.slice(scheme.length), meaning);
  }

  inField(name: string, value: string, place: string): string {
    if (!isCredential(name, value)) return this.inText(value, place);
    return this.placeholders.credential(name, value, `the value of ${withoutMarks(name)} in ${place}`);
  }

  inBody(text: string, isForm: boolean): string {
    if (!isForm || /^\s*[{[<]/.test(text)) return this.inText(text, 'the body');
    return this.inPairs(text, 'the body, without percent-encoding');
  }

  private inCookies(value: string): string {
    const { placeholders } = this;
    if (!hasMarks(value)) return placeholders.credential('COOKIE', value, 'the value of the Cookie header');
    return value.replace(/([^=;\s]+)=([^;]*)/g, (_, name: string, content: string) => {
      return `${name}=${placeholders.credential(`${name} cookie`, content, `the cookie ${withoutMarks(name)}`)}`;
    });
  }

  private inPairs(text: string, place: string): string {
    const pairs = text.split('&').map((pair) => {
      const [written, value] = splitOnce(pair, '=');
      if (value === undefined) return this.inText(pair, place);
      const name = percentDecode(written).replaceAll('\0', '');
      const decoded = percentDecode(value.replaceAll('%00', ''));
      // No placeholder can stand inside percent-encoded text, so one takes the place of all of it.
      const holdsOne = decoded !== value && this.inText(decoded, place) !== decoded;
      if (!holdsOne) return `${written}=${this.inField(name, value, place)}`;
      return `${written}=${this.placeholders.credential(name, value, `the value of ${name} in ${place}`)}`;
    });
    return pairs.join('&');
  }

  /** The file may be committed, so this also replaces values that a run would leave readable, such as a word. */
  private inText(text: string, place: string): string {
    const findings = findInText(text, names).sort(
      (one, other) => one.start - other.start || other.end - one.end,
    );
    let replaced = '';
    let done = 0;
    for (const { start, end, value, name, member = name, confidence } of findings) {
      const isSecret = confidence !== 'weak' || isCredential(name, value);
      if (start < done || !isSecret || /^(?:true|false|null)$/.test(value)) continue;
      const meaning = `the value of ${withoutMarks(member)} in ${place}`;
      replaced +=
        text.slice(done, start) + this.placeholders.credential(member, text.slice(start, end), meaning);
      done = end;
    }
    return replaced + text.slice(done);
  }
}

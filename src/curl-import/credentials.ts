// Puts placeholders in place of the credentials in each part of a request.
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import { namesASecret } from '../secrets/names.ts';
import { findShapes } from '../secrets/text/shapes.ts';
import { endOfJsonValue, startsLikeJson } from '../support/json-text.ts';
import { percentDecode, splitOnce } from '../support/text.ts';
import { hasMarks, withoutMarks, type Placeholders } from './placeholders.ts';

/** These names hold a credential only if the value looks like one: `key=name` does not. */
const MAY_HOLD_A_SECRET =
  /(?<!idempotency.?|public.?|websocket.?)key$|(?:^|[\W_])(?:sig|code)$|signature|[cx]srf|bypass/i;
const SCHEME =
  /^(?:basic|bearer|token|digest|oauth|negotiate|ntlm|bot|key|api-?key|ssws|dpop|jwt|aws4-[\w-]+) +/i;
/** Keys that requests carry and responses seldom do, so a run does not look for them. */
const MORE_SHAPES =
  /\b(?:sk-|AIza)[\w-]{20,}|(?<=\/bot)\d+:[\w-]{30,}|(?<=\/(?:services\/T\w{1,20}\/B\w{1,20}|api\/webhooks\/\d{1,25})\/)[\w-]{16,}/g;
const USER_IN_URL = /(?<=\w:\/\/)[^\s/?#"]+(?=@)/g;

/** Each has a name and then a value, which ends the match. */
const NAMED_VALUES = [
  // A query or a form.
  /(?<=[?&;])([\w.%[\]-]{1,100})=([^\s&"<>\\]+)/g,
  // A field of a multipart body.
  /name="([^"\r\n]{1,100})"(?:\r?\n.+){0,3}\r?\n\r?\n(.+)/g,
  // XML.
  /<(?:[\w.-]{1,50}:)?([\w.-]{1,100})(?: [^<>]{0,200})?>(?:<!\[CDATA\[)?([^<]*[^<\s])(?=\s*<\/|\]\]>)/g,
  // JSON or GraphQL inside a JSON string.
  /\b([\w-]{1,100})(?:\\")?\s*:\s*\\"((?:[^"\\]|\\\\\\.){1,9999})(?=\\")/g,
  // GraphQL, an XML attribute, and JSON with looser quotes.
  /\b([\w-]{1,100})["']?\s*[:=]\s*"([^"\n]+)(?=")/g,
  /\b([\w-]{1,100})["']?\s*[:=]\s*'([^'\n]+)(?=')/g,
  // YAML and properties.
  /^[ \t]*([\w.-]{1,100})(?:: +| *= *)([^\s"'&][^\r\n&]*)$/gm,
];

const looksRandom = (value: string): boolean => /^\S{16,}$/.test(value) && /\d|[a-z][A-Z]/.test(value);

function isCredential(name: string, value: string): boolean {
  return namesASecret(name) || (MAY_HOLD_A_SECRET.test(name) && looksRandom(value));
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

  private inText(text: string, place: string): string {
    const { placeholders } = this;
    let hidden = startsLikeJson(text) ? this.inJson(text, place) : text;
    for (const pattern of NAMED_VALUES) {
      hidden = hidden.replace(pattern, (all, name: string, value: string) => {
        if (!isCredential(name, value)) return all;
        return (
          all.slice(0, -value.length) +
          placeholders.credential(name, value, `the value of ${name} in ${place}`)
        );
      });
    }
    return this.byShape(hidden, place).replace(MORE_SHAPES, (token) =>
      placeholders.credential('TOKEN', token, `the token in ${place}`),
    );
  }

  private byShape(text: string, place: string): string {
    let hidden = '';
    let done = 0;
    for (const { name, start, end } of findShapes(text).sort((one, other) => one.start - other.start)) {
      if (start < done) continue;
      const meaning = `the ${name.toLowerCase().replace('_', ' ')} in ${place}`;
      hidden += text.slice(done, start) + this.placeholders.credential(name, text.slice(start, end), meaning);
      done = end;
    }
    return hidden + text.slice(done);
  }

  /** Under a key that names a secret, every value is one. */
  private inJson(json: string, place: string): string {
    const start = /"|(?<![\w\0])-?\d/g;
    let hidden = '';
    let done = 0;
    let key = '';
    let endOfSecret = 0;
    for (let found = start.exec(json); found; found = start.exec(json)) {
      const end = endOfJsonValue(json, found.index);
      start.lastIndex = end;
      const quote = found[0] === '"' ? '"' : '';
      const value = json.slice(found.index + quote.length, end - quote.length);
      const colon = /^\s*:\s*/.exec(json.slice(end, end + 100))?.[0];
      if (colon !== undefined) {
        key = withoutMarks(value);
        if (end > endOfSecret && namesASecret(key)) endOfSecret = endOfJsonValue(json, end + colon.length);
      } else if (end <= endOfSecret || isCredential(key, value)) {
        const mark = this.placeholders.credential(key, value, `the value of ${key} in ${place}`);
        hidden += json.slice(done, found.index) + quote + mark + quote;
        done = end;
      }
    }
    return hidden + json.slice(done);
  }
}

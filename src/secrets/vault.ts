import { cookiePairs, type Header } from '../model/exchange.ts';
import { compactJson, isJson, startsLikeJson } from '../support/json-text.ts';
import { cached } from '../support/lazy.ts';
import { detached } from '../support/memory.ts';
import { nonEmptyLines, percentDecode, splitOnce } from '../support/text.ts';
import { findJwts, findNamedSecrets } from './fields.ts';
import { MAY_NAME_A_SECRET, namesASecret } from './names.ts';
import type { Place } from './place.ts';

export interface SecretPolicy {
  /** Lower-case names; `*` is every name. */
  mask: ReadonlySet<string>;
  unmask: ReadonlySet<string>;
  /** False to treat as secret only what was declared so, as Hurl does. */
  detects: boolean;
}

/** Shorter than this, a value is hidden only where it stands alone, and the runner is not told of it. */
export const SHORTEST_MASK = 4;
/** A piece of a secret, or a guess at one, must be this long: `en` or `true` would be hidden everywhere. */
const SHORTEST_GUESS = 8;
const MOST_FIELDS_PER_BODY = 10_000;

/** The single-line texts to hide for a value: masking each line of formatted JSON would hide every `{`. */
function piecesOf(value: string): string[] {
  const whole = value.trim();
  if (startsLikeJson(whole) && isJson(whole)) {
    const strings: string[] = [];
    JSON.parse(whole, (name, member: unknown) => {
      if (typeof member !== 'string') return member;
      if (member.length >= (namesASecret(name) ? SHORTEST_MASK : SHORTEST_GUESS)) strings.push(member);
      return member;
    });
    return [compactJson(whole), ...strings.flatMap(linesOf)];
  }
  return linesOf(whole);
}

function linesOf(text: string): string[] {
  const lines = nonEmptyLines(text);
  return lines.length === 1 ? lines : lines.filter((line) => line.length >= SHORTEST_MASK && /\w/.test(line));
}

/** Every secret value that a run has met. */
export class Vault {
  /** In the order they were met. */
  readonly values: string[] = [];
  private readonly names = new Map<string, string | undefined>();
  private readonly announced = new Set<string>();
  private readonly headersSeen = new Set<string>();
  private readonly exempt = new Set<string>();
  private readonly verdicts = new Map<string, boolean>();

  constructor(
    private readonly policy: SecretPolicy,
    /** Told of each value that the runner should mask. */
    private readonly announce: (value: string) => void = (): void => undefined,
  ) {}

  /** The one way in. */
  meet(place: Place): void {
    if (place.kind === 'declared') this.add(place.value, place.name);
    else if (place.kind === 'variable') this.consider(place.name, place.value);
    else if (place.kind === 'unused') this.considerUnused(place.name, place.value);
    else if (place.kind === 'request' && this.detects) {
      const { user, proxy, certPassword } = place.options ?? {};
      for (const password of [user && splitOnce(user, ':')[1], certPassword])
        if (password) this.add(password, 'PASSWORD');
      if (proxy) this.considerText(proxy.includes('://') ? proxy : `//${proxy}`);
      this.considerText(place.url ?? '');
      this.considerRequestHeaders(place.headers ?? []);
      this.considerBody(place.body ?? '');
    } else if (place.kind === 'response') {
      for (const call of place.calls) this.considerResponseHeaders(call.response.headers);
      this.considerBody(place.quotes.length > 0 ? place.wholeBody() : place.preview);
    }
  }

  get detects(): boolean {
    return this.policy.detects;
  }

  /** For a header or a field of a body. */
  readonly isSecretField = (name: string): boolean => {
    if (this.verdicts.size > 10_000) this.verdicts.clear();
    return cached(this.verdicts, name, () => {
      const { mask, unmask, detects } = this.policy;
      const key = name.toLowerCase();
      return mask.has(key) || (detects && !unmask.has(key) && namesASecret(name));
    });
  };

  mayAppearIn(text: string): boolean {
    return this.policy.mask.size > 0 || MAY_NAME_A_SECRET.test(text);
  }

  isExempt(value: string | undefined): boolean {
    return value !== undefined && this.exempt.has(value);
  }

  add(value: string, name?: string): void {
    if (value === '' || this.announced.has(value)) return;
    this.announced.add(value);
    this.addQuietly(value, name);
    for (const piece of piecesOf(value)) {
      this.addQuietly(piece, piece === value.trim() ? name : undefined);
      if (piece.length >= SHORTEST_MASK) this.announce(piece);
    }
  }

  /** Hides the value in what we write, without changing the rest of the job's log. */
  addQuietly(value: string, name?: string): void {
    if (value.trim() === '' || this.names.get(value) !== undefined) return;
    if (!this.names.has(value)) this.values.push(value);
    this.names.set(value, name);
  }

  /** What a curl command calls the value. */
  nameOf(value: string): string | undefined {
    return this.names.get(value);
  }

  /** A variable's or a capture's value, unless it is a word that any JSON holds. */
  addValue(value: string, name: string): void {
    if (!/^(?:true|false|null)$/.test(value)) this.add(value, name);
  }

  isSecretVariable(name: string): boolean {
    const { mask, unmask } = this.policy;
    return !unmask.has(name.toLowerCase()) && (mask.has('*') || this.isSecretField(name));
  }

  /** A variable or a capture, which is secret if its name or its shape says so. */
  consider(name: string, value: string): void {
    if (this.isSecretVariable(name)) this.addValue(value, name);
    else if (this.policy.unmask.has(name.toLowerCase())) this.exempt.add(value);
    else this.considerText(value, name);
  }

  /** A value or a URL that is not secret as a whole, but may hold a password, a JWT or a secret field. */
  considerText(text: string, name?: string): void {
    if (!this.detects) return;
    const password = text.includes('@') ? /\/\/[^\s/:@]*:([^\s/@]+)@/.exec(text)?.[1] : undefined;
    if (password) for (const form of [password, percentDecode(password)]) this.add(form, 'PASSWORD');
    for (const { value = '' } of findJwts(text)) {
      if (!this.isExempt(value)) this.add(value, value === text ? name : undefined);
    }
    for (const found of this.guessesIn(text)) this.add(found.value, found.name);
  }

  /** A variable of the environment or the env file that no file may use, but a server could still echo. */
  considerUnused(name: string, value: string): void {
    if (this.policy.mask.has(name.toLowerCase())) this.add(value, name);
    else if (value.length >= SHORTEST_GUESS && this.isSecretField(name)) this.addQuietly(value, name);
  }

  considerRequestHeaders(headers: readonly Header[]): void {
    if (!this.detects) return;
    for (const { name, value } of headers) {
      if (!this.isSecretField(name) || this.headersSeen.has(value)) continue;
      this.headersSeen.add(value);
      const credentials = /^cookie$/i.test(name)
        ? this.secretCookies(cookiePairs(value))
        : credentialsIn(name, value);
      for (const found of credentials) if (!this.isExempt(found.value)) this.add(found.value, found.name);
    }
  }

  considerResponseHeaders(headers: readonly Header[]): void {
    if (!this.detects) return;
    for (const { name, value } of headers) {
      if (!this.isSecretField(name)) continue;
      const found = /^set-cookie$/i.test(name) ? cookiePairs(value).slice(0, 1) : [{ name, value }];
      for (const secret of found.filter((each) => this.isWorthGuessing(each.value))) {
        this.addQuietly(secret.value, secret.name);
      }
    }
  }

  /** What a body holds under secret names stays hidden when a filter or a failed check shows it bare. */
  considerBody(text: string): void {
    if (this.detects)
      for (const { name, value } of this.guessesIn(text)) this.addQuietly(detached(value), detached(name));
  }

  private isWorthGuessing(value: string): boolean {
    return value.length >= SHORTEST_GUESS && !this.isExempt(value);
  }

  private guessesIn(text: string): Header[] {
    const found: Header[] = [];
    for (const { name = '', value: written = '' } of findNamedSecrets(text, this)) {
      const value = written.replace(/^(?:basic|bearer|token) +/i, '');
      if (this.isWorthGuessing(value) && found.push({ name, value }) >= MOST_FIELDS_PER_BODY) break;
    }
    return found;
  }

  /** `theme=dark` is no credential. */
  private secretCookies(cookies: Header[]): Header[] {
    return cookies.filter(({ name, value }) => value.length >= SHORTEST_GUESS || this.isSecretField(name));
  }
}

function credentialsIn(name: string, value: string): Header[] {
  if (!/authorization$/i.test(name)) return [{ name, value }];
  const [scheme, rest] = splitOnce(value, ' ');
  if (rest === undefined) return /^(?:basic|bearer)$/i.test(scheme) ? [] : [{ name, value }];
  const credentials = [{ name, value: rest.trim() }];
  if (scheme.toLowerCase() !== 'basic') return credentials;
  const [user, password] = splitOnce(Buffer.from(rest, 'base64').toString(), ':');
  // Some APIs take their key as the user name, with no password.
  return password === undefined
    ? credentials
    : [...credentials, { name: 'PASSWORD', value: password || user }];
}

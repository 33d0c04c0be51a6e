// Finds secret values in text, as they are and encoded. Its cost grows with the text, not with their number.
import { SHORTEST_MASK } from './vault.ts';
import { cached } from '../support/lazy.ts';
import { CUT_MARK } from '../support/text.ts';

export interface Range {
  start: number;
  end: number;
  secret?: string;
}

/** Escapes can be applied to any of a secret's characters, so the text is unescaped, not the secret escaped. */
const ESCAPINGS: { sign: string; pattern: RegExp; decode: (escape: string) => string }[] = [
  {
    sign: '%',
    pattern: /%[0-7][\da-f]|%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi,
    decode: (escape) => Buffer.from(escape.replaceAll('%', ''), 'hex').toString(),
  },
  {
    sign: '\\',
    pattern: /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[^ux])/g,
    decode: (escape) =>
      escape.length > 2 ? String.fromCharCode(parseInt(escape.slice(2), 16)) : unescapeSign(escape.charAt(1)),
  },
  { sign: '&', pattern: /&(?:amp|lt|gt|quot|apos|#\d{1,6}|#x[\da-f]{1,5});/gi, decode: unescapeEntity },
];
const DEEPEST_ESCAPING = 3;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const CONTROLS: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
/** What a cut can leave of an escape. */
const BROKEN_ESCAPE =
  /(?:%[\da-f]?|%[c-f][\da-f](?:%[\da-f]{0,2}){0,3}|\\+(?:[ux][\da-f]{0,3})?|&#?\w{0,6}|\ufffd)$/i;

function unescapeSign(sign: string): string {
  return CONTROLS[sign] ?? sign;
}

function unescapeEntity(entity: string): string {
  const name = entity.slice(1, -1).toLowerCase();
  return ENTITIES[name] ?? String.fromCodePoint(Number(name.replace('#', '0')));
}

/** The base64 digits that depend on the secret alone, at each of the three offsets that it can have. */
function base64Forms(bytes: Buffer): string[] {
  return [0, 1, 2].map((offset) => {
    const digits = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    return digits.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
  });
}

function formsOf(secret: string): Set<string> {
  const bytes = Buffer.from(secret);
  const [hex, whole] = [bytes.toString('hex'), bytes.toString('base64')];
  const base64 = [whole, whole.replace(/=+$/, ''), ...base64Forms(bytes)];
  const urlSafe = base64.map((digits) => digits.replaceAll('+', '-').replaceAll('/', '_'));
  // A host name is lower-cased, a form has + for a space, and a header may be read as Latin-1.
  const reworded = [secret.toLowerCase(), secret.replaceAll(' ', '+'), bytes.toString('latin1')];
  return new Set([secret, ...reworded, hex, hex.toUpperCase(), ...base64, ...urlSafe]);
}

function hashAt(text: string, at: number): number {
  let hash = 0;
  for (let offset = 0; offset < SHORTEST_MASK; offset++)
    hash = (hash * 131 + text.charCodeAt(at + offset)) & 0xfffff;
  return hash;
}

export class SecretMatcher {
  private readonly secretOfForm = new Map<string, string>();
  /** The lengths of the forms that start with each hash. */
  private readonly lengths = new Map<number, number[]>();
  private readonly short: string[] = [];

  add(secret: string): void {
    if (secret.length < SHORTEST_MASK) {
      this.short.push(secret);
      return;
    }
    for (const form of formsOf(secret)) {
      if (form.length < SHORTEST_MASK) continue;
      if (form === secret || !this.secretOfForm.has(form)) this.secretOfForm.set(form, secret);
      const lengths = cached(this.lengths, hashAt(form, 0), () => [form.length]);
      if (!lengths.includes(form.length)) lengths.push(form.length);
    }
  }

  find(text: string, depth: number = 0): Range[] {
    if (this.lengths.size === 0 && this.short.length === 0) return [];
    const ranges = this.findAsWritten(text);
    for (const { sign, pattern, decode } of depth < DEEPEST_ESCAPING ? ESCAPINGS : []) {
      if (!text.includes(sign)) continue;
      // For each character of the decoded text, where it starts in the original.
      const origins: number[] = [];
      let copied = 0;
      const decoded = text.replace(pattern, (escape: string, at: number) => {
        while (copied < at) origins.push(copied++);
        const plain = decode(escape);
        for (let count = 0; count < plain.length; count++) origins.push(at);
        copied = at + escape.length;
        return plain;
      });
      if (copied === 0) continue;
      const originOf = (index: number): number => origins[index] ?? copied + index - origins.length;
      for (const { start, end, secret } of this.find(decoded, depth + 1)) {
        ranges.push({ start: originOf(start), end: originOf(end), secret });
      }
    }
    return ranges;
  }

  private findAsWritten(text: string): Range[] {
    const ranges: Range[] = [];
    let cut = text.indexOf(CUT_MARK);
    for (let at = 0; at + SHORTEST_MASK <= text.length; at++) {
      const lengths = this.lengths.get(hashAt(text, at));
      if (!lengths) continue;
      if (cut >= 0 && cut < at) cut = text.indexOf(CUT_MARK, at);
      for (const length of lengths) {
        const secret = this.secretOfForm.get(text.slice(at, at + length));
        if (secret !== undefined) ranges.push({ start: at, end: at + length, secret });
        // What starts like a secret and runs into a cut may be its first half.
        else if (
          cut > at &&
          at + length > cut - (BROKEN_ESCAPE.exec(text.slice(Math.max(at, cut - 12), cut))?.[0].length ?? 0)
        ) {
          ranges.push({ start: at, end: cut });
        }
      }
    }
    for (const secret of this.short) {
      for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + 1)) {
        const end = at + secret.length;
        if (!/[\w.-]/.test(text.charAt(at - 1) + text.charAt(end))) ranges.push({ start: at, end, secret });
      }
    }
    return ranges;
  }
}

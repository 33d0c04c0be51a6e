// Finds the secrets that are already known in a text, whether they are plain, escaped or encoded.
import { ANY_ESCAPING, MAX_ESCAPE_DEPTH, EACH_ESCAPING, mayHaveEscapes, unescaped } from './escapes.ts';
import { MATCH_MODES, type MatchMode } from './policy.ts';
import { MultiSearch, type Match } from './search.ts';

export interface Secret {
  value: string;
  name: string;
  mode: MatchMode;
}

/** A shorter piece of base64 would turn up by chance. */
const MIN_FORM_LENGTH = 4;
const BEFORE_NUMBER = /(?:[:,[(] ?|(?:expected|got|but) )$/;

/** Inside a longer text, a secret has one of three base64 forms. Digits that depend on its neighbours are dropped. */
function base64Forms(bytes: Buffer): string[] {
  return [0, 1, 2].map((offset) => {
    const digits = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    return digits.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
  });
}

function encodedForms(secret: string): string[] {
  const bytes = Buffer.from(secret);
  const hex = bytes.toString('hex');
  const whole = bytes.toString('base64');
  const base64 = [whole, whole.replace(/=+$/, ''), ...base64Forms(bytes)];
  const urlSafe = base64.map((digits) => digits.replaceAll('+', '-').replaceAll('/', '_'));
  // A host name is lower-cased, a form has + for a space, and a header may be read as Latin-1.
  const variants = [secret.toLowerCase(), secret.replaceAll(' ', '+'), bytes.toString('latin1')];
  const forms = new Set([...variants, hex, hex.toUpperCase(), ...base64, ...urlSafe]);
  return [...forms].filter((form) => form.length >= MIN_FORM_LENGTH);
}

function fitsMode({ start, end, data }: Match<Secret>, text: string): boolean {
  if (data?.mode !== 'whole-value' && data?.mode !== 'whole-word') return true;
  const before = text.slice(Math.max(0, start - 9), start);
  const after = text.slice(end, end + 2);
  // If the password is `password`, a field of that name stays readable.
  if (/^(?:["']:|=[^=])/.test(after)) return false;
  if (data.mode === 'whole-word') return !/(?:[\w-]|\w\.)$/.test(before) && !/^(?:[\w-]|\.\w)/.test(after);
  // A number has no quotes, so it counts as whole in a list, in an object, and in a failure's message.
  if (/^[\d.-]+$/.test(data.value) && BEFORE_NUMBER.test(before) && /^(?:[,\])}\s]|$)/.test(after))
    return true;
  return /(?:^|["'\n])$/.test(before) && /^(?:$|["'\r\n])/.test(after);
}

export class SecretMatcher {
  private readonly search = new MultiSearch<Secret>();
  /** Undoing all kinds of escape at once is faster, but would also undo a `%41` that is part of a secret. */
  private escapings: RegExp[] = [ANY_ESCAPING];

  /** Whether adding this would change nothing. */
  knows(value: string, mode: MatchMode): boolean {
    const known = this.search.get(value);
    return known?.value === value && MATCH_MODES.indexOf(known.mode) >= MATCH_MODES.indexOf(mode);
  }

  add(secret: Secret): void {
    const { value, mode } = secret;
    if (this.knows(value, mode)) return;
    if (mayHaveEscapes(value)) this.escapings = EACH_ESCAPING;
    this.search.set(value, secret, mode === 'substring' || mode === 'encoded');
    if (mode !== 'encoded') return;
    for (const form of encodedForms(value)) {
      if (this.search.get(form)?.mode !== 'encoded') this.search.set(form, secret, true);
    }
  }

  find(text: string, depth: number = 0): Match<Secret>[] {
    if (this.search.isEmpty) return [];
    const matches = this.search.find(text).filter((match) => fitsMode(match, text));
    if (depth === MAX_ESCAPE_DEPTH || !mayHaveEscapes(text)) return matches;
    for (const escaping of this.escapings) {
      const layer = unescaped(text, escaping);
      if (!layer) continue;
      for (const { start, end, data } of this.find(layer.text, depth + 1))
        matches.push({ start: layer.originOf(start), end: layer.originOf(end), data });
    }
    return matches;
  }
}

// The escapes and classes of Rust's regular expressions, as JavaScript's `v` flag spells them.
import { lazy } from '../../support/lazy.ts';

export interface Flags {
  i: boolean;
  m: boolean;
  s: boolean;
  x: boolean;
  u: boolean;
  U: boolean;
  R: boolean;
}

const ASCII_CLASSES: Record<string, string> = {
  alnum: '0-9A-Za-z',
  alpha: 'A-Za-z',
  ascii: '\\x00-\\x7f',
  blank: '\\t ',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '\\x21-\\x7e',
  lower: 'a-z',
  print: '\\x20-\\x7e',
  punct: '\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e',
  space: '\\t-\\r ',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9A-Fa-f',
};
const UNICODE_SHORTHANDS: Record<string, string> = {
  d: '\\p{Nd}',
  s: '\\p{White_Space}',
  w: '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}',
};
const ASCII_SHORTHANDS: Record<string, string> = { d: '\\d', s: '\\t-\\r ', w: '\\w' };
const CONTROLS: Record<string, string> = { a: '\x07', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

/** The last character that has a letter case is below this. */
const END_OF_CASED = 0x1f000;
const casedCharacters = lazy(() => {
  const all = Array.from({ length: END_OF_CASED }, (_, code) => String.fromCodePoint(code));
  return all.filter((character) => /\p{Changes_When_Casemapped}/u.test(character)).join('');
});

const spell = (character: string): string => `\\u{${character.codePointAt(0)?.toString(16)}}`;

function isProperty(name: string): boolean {
  try {
    return Boolean(new RegExp(`\\p{${name}}`, 'u'));
  } catch {
    return false;
  }
}

/** Rust takes a property in any letter case, and a script by its bare name. JavaScript takes one spelling. */
function property(written: string): string {
  const [key, value] =
    written.includes('=') || written.includes(':') ? written.split(/!?=|:/) : ['', written];
  const words = (value ?? '').trim().split(/[\s_-]+|(?<=[a-z])(?=[A-Z])/);
  const titled = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase()).join('_');
  const prefixes = /^(?:scx|script.?ext)/i.test(key ?? '') ? ['scx='] : ['', 'sc='];
  const spellings = [words.join('_'), titled, titled.toUpperCase()];
  const name = prefixes.flatMap((prefix) => spellings.map((spelling) => prefix + spelling)).find(isProperty);
  if (name === undefined) throw new SyntaxError(`there is no Unicode class ${written}`);
  return `\\p{${name}}`;
}

export class AtomReader {
  flags: Flags = { i: false, m: false, s: false, x: false, u: true, U: false, R: false };
  private at: number = 0;

  constructor(private readonly pattern: string) {}

  /** Takes what this sticky pattern matches here. */
  take(expected: RegExp): RegExpExecArray | undefined {
    if (this.flags.x) this.takeExactly(/(?:\s|#[^\n]*)+/y);
    return this.takeExactly(expected);
  }

  /** `\w`, `\d` or `\s`. */
  shorthand(letter: string): string {
    return `[${(this.flags.u ? UNICODE_SHORTHANDS : ASCII_SHORTHANDS)[letter]}]`;
  }

  /** A class or one character. */
  atom(): string {
    return this.namedClass() ?? this.bracketed() ?? this.folded(spell(this.character()));
  }

  private takeExactly(expected: RegExp): RegExpExecArray | undefined {
    expected.lastIndex = this.at;
    const found = expected.exec(this.pattern) ?? undefined;
    this.at += found?.[0].length ?? 0;
    return found;
  }

  /** Node 20 has no `(?i:...)`, so the other letter cases are listed. */
  private folded(set: string): string {
    if (!this.flags.i) return set;
    const cased = casedCharacters();
    const members = cased.match(new RegExp(set, 'gv'))?.map(spell) ?? [];
    const twins = cased.match(new RegExp(`[${members.join('')}]`, 'giu')) ?? [];
    return `[${set}${twins.map(spell).join('')}]`;
  }

  private set(members: string, isNegated: boolean): string {
    const set = this.folded(`[${members}]`);
    return isNegated ? `[\\p{Any}--${set}]` : set;
  }

  private character(): string {
    const hex = this.take(
      /\\(?:[xuU]\{([\da-fA-F]{1,8})\}|x([\da-fA-F]{2})|u([\da-fA-F]{4})|U([\da-fA-F]{8}))/y,
    );
    if (hex) return String.fromCodePoint(parseInt(hex.slice(1).join(''), 16));
    const escaped = this.take(/\\([afnrtv]|[^A-Za-z\d<>\x80-\uffff])/y)?.[1];
    if (escaped !== undefined) return CONTROLS[escaped] ?? escaped;
    const plain = this.take(/[^\\]/uy)?.[0];
    if (plain === undefined) throw new SyntaxError('an escape is unknown, or a class is not closed');
    return plain;
  }

  private namedClass(): string | undefined {
    const letter = this.take(/\\([dsw])/iy)?.[1];
    if (letter) {
      const set = this.shorthand(letter.toLowerCase());
      return letter === letter.toLowerCase() ? set : `[\\p{Any}--${set}]`;
    }
    const [, sign, short, long] = this.take(/\\([pP])(?:(\w)|\{([^}]+)\})/y) ?? [];
    const name = short ?? long;
    return name === undefined ? undefined : this.set(property(name), (sign === 'P') !== name.includes('!='));
  }

  private bracketed(): string | undefined {
    if (!this.take(/\[/y)) return undefined;
    const isNegated = this.take(/\^/y) !== undefined;
    const leading = [...(this.take(/-+|\]/y)?.[0] ?? '')].map(spell).join('');
    let set = this.union(leading);
    while (!this.take(/\]/y)) {
      const operator = this.take(/&&|--|~~/y)?.[0];
      const right = this.union('');
      set = operator === '~~' ? `[[${set}--${right}][${right}--${set}]]` : `[${set}${operator}${right}]`;
    }
    return this.set(set, isNegated);
  }

  private union(leading: string): string {
    let members = leading;
    while (!this.take(/(?=\]|&&|--|~~)/y)) members += this.member();
    if (members === '') throw new SyntaxError('a class is empty');
    return this.folded(`[${members}]`);
  }

  private member(): string {
    const [, negation, name = ''] = this.take(/\[:(\^?)([a-z]+):\]/y) ?? [];
    if (negation !== undefined) {
      if (!Object.hasOwn(ASCII_CLASSES, name)) throw new SyntaxError(`there is no class [:${name}:]`);
      return this.set(ASCII_CLASSES[name] ?? '', negation !== '');
    }
    const set = this.namedClass() ?? this.bracketed();
    if (set) return set;
    const first = spell(this.character());
    return this.take(/-(?![\]-])/y) ? `${first}-${spell(this.character())}` : first;
  }
}

// curl's arguments, each under its long name.
import { Problem } from '../model/diagnostic.ts';
import type { Span } from '../model/source.ts';
import type { Word } from './command.ts';
import { IGNORED_SWITCHES, LONG_NAMES, SHORT_NAMES, VALUE_FLAGS } from './flag-names.ts';
import { Placeholders } from './placeholders.ts';
import { expandVariables } from './variables.ts';

export interface CurlFlag {
  /** A URL with no flag is named `url`. */
  name: string;
  /** `true` or `false` for a switch. */
  value: string;
  span: Span;
  /** How the command spells the flag, for messages. */
  written: string;
}

/** Older versions of curl take any start of a name that fits no other. */
function expandAbbreviation(name: string): string {
  const matches = LONG_NAMES.filter((known) => known.startsWith(name));
  return matches.length === 1 ? (matches[0] ?? name) : name;
}

type NextValue = (written: string) => string;

function readLongFlag({ text, span }: Word, nextValue: NextValue): CurlFlag {
  const [written = ''] = /^--[\w.-]*/.exec(text) ?? [];
  const isOff = written.startsWith('--no-');
  const name = expandAbbreviation(written.slice(isOff ? 5 : 2));
  if (isOff || !VALUE_FLAGS.includes(name.replace(/^expand-/, '')))
    return { name, value: String(!isOff), span, written };
  const value = text === written ? nextValue(written) : text.slice(written.length + 1);
  return { name, value, span, written };
}

function readShortFlags({ text, span }: Word, nextValue: NextValue): CurlFlag[] {
  const flags: CurlFlag[] = [];
  for (let at = 1; at < text.length; at++) {
    const written = `-${text.charAt(at)}`;
    const name = SHORT_NAMES.get(text.charAt(at)) ?? written;
    if (VALUE_FLAGS.includes(name)) {
      return [...flags, { name, value: text.slice(at + 1) || nextValue(written), span, written }];
    }
    if (!/^-[\w#:]$/.test(written)) {
      throw new Problem("this is not one of curl's flags", { span, hint: 'Check the quotes before it.' });
    }
    flags.push({ name, value: 'true', span, written });
  }
  return flags;
}

function parseFlags(words: Word[]): CurlFlag[] {
  const flags: CurlFlag[] = [];
  const rest = words.values();
  let takesFlags = true;
  for (const word of rest) {
    const { text, span } = word;
    const nextValue: NextValue = (written) => {
      const next = rest.next();
      if (next.done) throw new Problem(`${written} has no value`, { span, hint: 'Copy the whole command.' });
      return next.value.text;
    };
    if (!takesFlags || !/^-./.test(text)) flags.push({ name: 'url', value: text, span, written: 'a URL' });
    else if (text === '--') takesFlags = false;
    else if (text.startsWith('--')) flags.push(readLongFlag(word, nextValue));
    else readShortFlags(word, nextValue).forEach((flag) => flags.push(flag));
  }
  return flags;
}

/** Remembers which flags were read, so that each of the others can get a note. */
export class CurlFlags {
  private readonly flags: CurlFlag[];
  private readonly used = new Set<string>(IGNORED_SWITCHES);

  /** The words after `curl`. */
  constructor(words: Word[], placeholders: Placeholders) {
    this.flags = expandVariables(parseFlags(words), placeholders);
  }

  /** In the command's order. */
  all(...wanted: string[]): CurlFlag[] {
    for (const name of wanted) this.used.add(name);
    return this.flags.filter(({ name }) => wanted.includes(name));
  }

  last(name: string): CurlFlag | undefined {
    return this.all(name).at(-1);
  }

  isOn(name: string): boolean {
    return this.last(name)?.value === 'true';
  }

  /** Of switches that replace each other, the one that the command turns on last. */
  lastOn(...names: string[]): string | undefined {
    return this.all(...names).findLast(({ name }) => this.isOn(name))?.name;
  }

  unused(): CurlFlag[] {
    return this.flags.filter(({ name }) => !this.used.has(name));
  }
}

export function notCarried({ written }: CurlFlag, reason?: string): string {
  return `${written} is not carried over${reason ? `: ${reason}` : ''}.`;
}

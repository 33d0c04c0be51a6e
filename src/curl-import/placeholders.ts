// Until the file is written, a placeholder is a mark in the text: its number between two NULs, which no argument holds.
import { namesASecret } from '../secrets/names.ts';

export interface ShellPlaceholder {
  name: string;
  fallback?: string;
  /** What to set it to. It never quotes a value. */
  meaning: string;
}

const MARK = /\0(\d+)\0/g;

export const hasMarks = (text: string): boolean => text.includes('\0');
export const withoutMarks = (text: string): string => text.replace(MARK, '');

/** Changes the text around the marks. */
export function mapText(text: string, change: (text: string) => string): string {
  const pieces = text.split(/(\0\d+\0)/);
  return pieces.map((piece) => (hasMarks(piece) ? piece : change(piece))).join('');
}

function toSecretName(label: string): string {
  const words = label.replace(/^x-/i, '').match(/[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*/g) ?? [];
  const name = words.join('_').toUpperCase();
  // The name is what makes a run hide the value.
  return namesASecret(name) ? name : [...words, 'secret'].join('_').toUpperCase();
}

export class Placeholders {
  private readonly all: ShellPlaceholder[] = [];
  private readonly names = new Set<string>();
  private readonly marksOfCredentials = new Map<string, string>();

  /** A variable that the command itself names. */
  variable(name: string, fallback?: string): string {
    const meaning = 'the value that it has in the command';
    return this.add({ name, fallback: namesASecret(name) ? undefined : fallback, meaning });
  }

  /** Adds a placeholder with an unused name, for a value that the file cannot hold. */
  fresh(name: string, meaning: string): string {
    let unique = name;
    for (let number = 2; this.names.has(unique); number++) unique = `${name}_${number}`;
    return this.add({ name: unique, meaning });
  }

  /** Replaces a credential, unless the command already takes all of it from variables. */
  credential(label: string, value: string, meaning: string): string {
    if (value === '') return value;
    if (hasMarks(value) && !/\w/.test(withoutMarks(value))) {
      for (const placeholder of this.usedIn(value)) placeholder.fallback = undefined;
      return value;
    }
    const mark = this.marksOfCredentials.get(value) ?? this.fresh(toSecretName(label), meaning);
    this.marksOfCredentials.set(value, mark);
    return mark;
  }

  /** A credential may appear again under a harmless name. A short word is more likely to be chance. */
  hideRepeats(text: string): string {
    let hidden = text;
    for (const [value, mark] of this.marksOfCredentials) {
      const isDistinct = value.length >= 16 || (value.length >= 8 && /\d/.test(value));
      if (isDistinct) hidden = mapText(hidden, (piece) => piece.replaceAll(value, mark));
    }
    return hidden;
  }

  usedIn(text: string): ShellPlaceholder[] {
    return [...text.matchAll(MARK)].flatMap(([, index]) => this.all[Number(index)] ?? []);
  }

  /** Writes the marks as a .barb file does. */
  render(text: string): string {
    return text.replace(MARK, (mark) => {
      const [{ name, fallback }] = this.usedIn(mark) as [ShellPlaceholder];
      return fallback === undefined ? `{${name}}` : `{${name}:-${fallback}}`;
    });
  }

  add(placeholder: ShellPlaceholder): string {
    this.all.push(placeholder);
    this.names.add(placeholder.name);
    return `\0${this.all.length - 1}\0`;
  }
}

// One of Rust's regular expressions as a JavaScript one, for what RE2 cannot do.
import { AtomReader, type Flags } from './atoms.ts';
import type { Engine } from './engine.ts';

class Translator {
  readonly groupNumbers = new Map<string, number>();
  private groupCount: number = 0;

  constructor(private readonly reader: AtomReader) {}

  whole(): string {
    const source = this.sequence();
    if (!this.reader.take(/$/y)) throw new SyntaxError('a ) closes no group');
    return source;
  }

  private sequence(): string {
    const { reader } = this;
    let source = '';
    while (!reader.take(/(?=\)|$)/y)) {
      const switches = reader.take(/\(\?([imsxuUR]*-?[imsxuUR]+)\)/y)?.[1];
      if (switches) this.setFlags(switches);
      else if (reader.take(/\|/y)) source += '|';
      else source += this.repeated(this.term());
    }
    return source;
  }

  private setFlags(switches: string): void {
    const [on = '', off = ''] = switches.split('-');
    const flags = { ...this.reader.flags };
    for (const letter of on + off) flags[letter as keyof Flags] = on.includes(letter);
    this.reader.flags = flags;
  }

  private repeated(term: string): string {
    const count = this.reader.take(/[*+?]|\{\s*\d+\s*(?:,\s*\d*\s*)?\}/y)?.[0];
    if (count === undefined) return term;
    const isLazy = (this.reader.take(/\?/y) !== undefined) !== this.reader.flags.U;
    return this.repeated(`(?:${term})${count.replace(/\s/g, '')}${isLazy ? '?' : ''}`);
  }

  private term(): string {
    const { reader } = this;
    if (reader.take(/[*+?{]/y)) throw new SyntaxError('a count follows nothing');
    if (reader.take(/\(/y)) return this.group();
    if (!reader.take(/\./y)) return this.assertion() ?? reader.atom();
    if (reader.flags.s) return '\\p{Any}';
    return reader.flags.R ? '[^\\r\\n]' : '[^\\n]';
  }

  private group(): string {
    const { reader } = this;
    const outerFlags = reader.flags;
    const switches = reader.take(/\?([imsxuUR]*(?:-[imsxuUR]+)?):/y)?.[1];
    if (switches === undefined) {
      this.groupCount++;
      const name = reader.take(/\?P?<([\p{L}_][\p{L}\p{N}_.[\]]*)>/uy)?.[1];
      if (name && this.groupNumbers.has(name)) throw new SyntaxError(`two groups are named ${name}`);
      if (name) this.groupNumbers.set(name, this.groupCount);
    } else this.setFlags(switches);
    const inside = this.sequence();
    if (!reader.take(/\)/y)) throw new SyntaxError('a group is not closed');
    reader.flags = outerFlags;
    return switches === undefined ? `(${inside})` : `(?:${inside})`;
  }

  private assertion(): string | undefined {
    const written = this.reader.take(/[$^]|\\b\{(?:start|end)(?:-half)?\}|\\[AzbB<>]/y)?.[0];
    if (written === undefined) return undefined;
    const { m: isMultiline, R: knowsCrlf } = this.reader.flags;
    const word = this.reader.shorthand('w');
    const start = `(?<!${word})(?=${word})`;
    const end = `(?<=${word})(?!${word})`;
    const lineStart = knowsCrlf ? '(?:^|(?<=\\n)|(?<=\\r)(?!\\n))' : '(?:^|(?<=\\n))';
    const lineEnd = knowsCrlf ? '(?:$|(?=\\r)|(?<!\\r)(?=\\n))' : '(?:$|(?=\\n))';
    const assertions: Record<string, string> = {
      '^': isMultiline ? lineStart : '^',
      $: isMultiline ? lineEnd : '$',
      '\\A': '^',
      '\\z': '$',
      '\\b': `(?:${start}|${end})`,
      '\\B': `(?!${start}|${end})`,
      '\\<': start,
      '\\>': end,
      '\\b{start}': start,
      '\\b{end}': end,
      '\\b{start-half}': `(?<!${word})`,
      '\\b{end-half}': `(?!${word})`,
    };
    return assertions[written];
  }
}

/** Undefined if Rust would refuse the pattern. */
export function compileNative(pattern: string): Engine | undefined {
  try {
    const translator = new Translator(new AtomReader(pattern));
    const regex = new RegExp(translator.whole(), 'gv');
    return {
      groupNumber: (name) => translator.groupNumbers.get(name),
      *find(text) {
        for (const found of text.matchAll(regex)) {
          yield { start: found.index, end: found.index + found[0].length, group: (index) => found[index] };
        }
      },
    };
  } catch (error) {
    if (error instanceof SyntaxError || error instanceof RangeError) return undefined;
    throw error;
  }
}

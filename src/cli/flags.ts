import { parseArgs } from 'node:util';
import { Problem } from '../model/diagnostic.ts';
import { parseBoolean } from '../support/text.ts';
import { suggestFlag } from './suggest.ts';

export interface Flag {
  short?: string;
  /** The name of its value in the help. Without one, the flag is a switch. */
  value?: string;
  /** Words that a switch also takes as its value, as in `--parallel-writes folders`. */
  choices?: string[];
  repeats?: boolean;
  /** The flag that this one is another name for, and the value that it then gets. */
  aliasOf?: [name: string, value?: string];
  /** Without help, the flag is not listed. */
  help?: string;
}

export type FlagTable = Record<string, Flag>;

/** The values of the flags, by name. The value of a switch is "true" or "false". */
export class FlagValues {
  private readonly values = new Map<string, string[]>();

  constructor(private readonly table: FlagTable) {}

  set(written: string, value: string): void {
    const [name, fixed] = this.table[written]?.aliasOf ?? [written];
    const earlier = this.table[name]?.repeats ? this.all(name) : [];
    if (fixed !== undefined && value === 'false') return;
    // Deleting first keeps the names in the order in which they were last given.
    this.values.delete(name);
    this.values.set(name, [...earlier, fixed ?? value]);
  }

  get names(): string[] {
    return [...this.values.keys()];
  }

  all(name: string): string[] {
    return this.values.get(name) ?? [];
  }

  get(name: string): string | undefined {
    return this.values.get(name)?.join('\n');
  }

  isOn(name: string): boolean {
    return this.get(name)?.toLowerCase() === 'true';
  }
}

export function unknownFlag(written: string, table: FlagTable): Problem {
  return new Problem(`${written} is not a flag`, { hint: suggestFlag(written, table) });
}

function validatedValue(written: string, given: string | undefined, { value, choices = [] }: Flag): string {
  if (value && given === undefined) throw new Problem(`${written} needs a value: ${value}`);
  if (given === undefined) return 'true';
  if (value || parseBoolean(given) !== undefined || choices.includes(given.toLowerCase())) return given;
  throw new Problem(`${written} takes ${[choices.join(', '), 'no value'].filter(Boolean).join(', or ')}`);
}

/** Adds the command line's flags to `values`, and returns its other arguments. */
export function parseFlags(args: string[], table: FlagTable, values: FlagValues): string[] {
  const options = Object.fromEntries(
    Object.entries(table).map(([name, { short, value }]) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  // Strict mode would refuse a value that starts with a dash, such as -1.
  const { tokens } = parseArgs({ args, options, strict: false, allowPositionals: true, tokens: true });
  const positionals: string[] = [];
  let choice: object | undefined;
  for (const [index, token] of tokens.entries()) {
    if (token.kind === 'positional' && token !== choice) positionals.push(token.value);
    if (token.kind !== 'option') continue;
    const flag = Object.hasOwn(table, token.name) ? table[token.name] : undefined;
    if (!flag) throw unknownFlag(token.rawName, table);
    const next = tokens[index + 1];
    // Any other word after a switch is a path, as in `--parallel-writes smoke/`.
    if (token.value === undefined && next?.kind === 'positional' && flag.choices?.includes(next.value)) {
      values.set(token.name, next.value);
      choice = next;
    } else values.set(token.name, validatedValue(token.rawName, token.value, flag));
  }
  return positionals;
}

export function describeFlags(table: FlagTable): string {
  const lines = Object.entries(table).flatMap(([name, { short, value, choices, help }]) => {
    const argument = value ?? (choices && `[${choices.join('|')}]`) ?? '';
    const usage = `  ${short ? `-${short},` : '   '} --${name} ${argument}`.trimEnd();
    return help === undefined ? [] : [`${usage.padEnd(34)} ${help}`.trimEnd()];
  });
  return lines.join('\n');
}

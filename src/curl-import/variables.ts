// curl's own variables: `--variable name=value` sets one, and `--expand-FLAG` fills in each `{{name}}`.
import { Problem } from '../model/diagnostic.ts';
import type { CurlFlag } from './flags.ts';
import type { Placeholders } from './placeholders.ts';

/** Returns the flags without `--variable`, and with each `expand-` flag under its plain name. */
export function expandVariables(flags: CurlFlag[], placeholders: Placeholders): CurlFlag[] {
  const values = new Map<string, string | undefined>();
  const expand = ({ value, span }: CurlFlag): string =>
    value.replace(/\\\{\{|\{\{(\w+)(:[\w:]+)?\}\}/g, (_, name?: string, functions?: string) => {
      if (name === undefined) return '{{';
      // To curl, a variable that was never set is empty.
      const content = values.has(name) ? values.get(name) : '';
      if (content !== undefined && !functions) return content;
      throw new Problem(`a variable ${functions ? 'with a function' : 'from a file'} cannot be imported`, {
        span,
        hint: 'Put its value, or a shell variable such as $NAME, in its place.',
      });
    });
  return flags.flatMap((given) => {
    const name = given.name.replace(/^expand-/, '');
    const flag = name === given.name ? given : { ...given, name, value: expand(given) };
    if (name !== 'variable') return flag;
    const [, fromEnvironment, variable = '', rest = ''] = /^(%?)(\w*)([^]*)$/.exec(flag.value) ?? [];
    const content = rest.startsWith('=') ? rest.slice(1) : undefined;
    const fallback = content?.match(/^[^\0{}\n]*$/)?.[0];
    values.set(variable, fromEnvironment ? placeholders.variable(variable, fallback) : content);
    return [];
  });
}

import { Problem, withSpan } from '../model/diagnostic.ts';
import { isOptionName, OPTION_KINDS, setOption } from '../model/options.ts';
import type { Entry, VariableSetting } from '../model/parsed-file.ts';
import type { Span } from '../model/source.ts';
import { literalText, type Template } from '../model/template.ts';
import { didYouMean } from '../support/text.ts';
import { resolveSynonym } from './advice.ts';

const COMMON_OPTIONS = 'retry, retry-interval, max-time, location, insecure, user';

export function isFunctionName(name: string): name is 'newUuid' | 'newDate' {
  return name === 'newUuid' || name === 'newDate';
}

function toVariableSetting({ parts: [first, ...rest], span }: Template): VariableSetting {
  const [, name, start] = (typeof first === 'string' && /^([^\s=]+)\s*=[ \t]*(.*)$/s.exec(first)) || [];
  if (name === undefined || start === undefined) throw new Problem('variable takes name=value', { span });
  if (isFunctionName(name)) {
    throw new Problem(`${name} is the name of a function`, { span, hint: 'Give the variable another name.' });
  }
  const parts = [start, ...rest];
  const last = parts.at(-1);
  const quoted = start.startsWith('"') && typeof last === 'string' && last.endsWith('"');
  if (quoted) {
    parts[parts.length - 1] = last.slice(0, -1);
    parts[0] = (parts[0] as string).slice(1);
  }
  return { name, value: { parts: parts.filter((part) => part !== ''), span }, quoted };
}

function suggestOption(name: string, value: Template, names: string[]): string {
  if (/^(?:options?|name)$/.test(name)) {
    const [, meant = '', setting] = /^([\w.-]+)[\s:=]+(.+)$/.exec(literalText(value) ?? '') ?? [];
    const example = names.includes(meant) ? `${meant}: ${setting}` : 'retry: 3';
    return `Put the option's own name in place of "${name}", as in ${example}`;
  }
  return (
    didYouMean(resolveSynonym(name, names), names) ??
    `The docs list them all. Common ones: ${COMMON_OPTIONS}.`
  );
}

/** Adds one of Hurl's per-request options to the entry. `otherNames` are the format's own, for suggestions. */
export function addOption(
  entry: Entry,
  name: string,
  nameSpan: Span,
  value: Template,
  otherNames: readonly string[] = [],
): void {
  if (name === 'variable') {
    entry.variables.push(toVariableSetting(value));
    return;
  }
  if (!isOptionName(name)) {
    const names = [...otherNames, ...Object.keys(OPTION_KINDS), 'variable'];
    throw new Problem(`${name} is not an option`, {
      span: nameSpan,
      hint: suggestOption(name, value, names),
    });
  }
  const text = literalText(value);
  try {
    if (text !== undefined) setOption({}, name, text);
  } catch (error) {
    throw withSpan(error, value.span);
  }
  entry.options.push({ name, value });
}

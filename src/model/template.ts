import type { Span } from './source.ts';

/** What a placeholder sits in, which decides how its value is escaped. */
export type PlaceholderContext =
  | 'text'
  | 'url'
  | 'regex'
  | 'jq-string'
  | 'jsonpath-string'
  | 'xpath-string'
  /** In a filter, outside its quotes. */
  | 'filter-code'
  | 'json-string'
  /** In JSON, where the text must itself be a number, a boolean or null. */
  | 'json-literal'
  /** In a body that is escaped for its Content-Type: inside or outside double quotes. */
  | 'body-quoted'
  | 'body-bare';

export interface Placeholder {
  name: string;
  span: Span;
  context: PlaceholderContext;
  /** Used when the variable is unset or empty. */
  fallback?: string;
  /** Used when the variable is unset: `{id}` is also jq's own syntax. */
  verbatim?: string;
  generator?: 'newUuid' | 'newDate';
}

export type TemplatePart = string | Placeholder;

export interface Template {
  parts: TemplatePart[];
  span: Span;
}

export function literalTemplate(text: string, span: Span): Template {
  return { parts: [text], span };
}

/** The template's text, if it has no placeholder. */
export function literalText({ parts }: Template): string | undefined {
  return parts.every((part) => typeof part === 'string') ? parts.join('') : undefined;
}

export function placeholdersOf({ parts }: Template): Placeholder[] {
  return parts.filter((part) => typeof part !== 'string');
}

export function appendPart(parts: TemplatePart[], part: TemplatePart): void {
  const last = parts.at(-1);
  if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
  else if (part !== '') parts.push(part);
}

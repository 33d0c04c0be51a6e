import type { Span } from './source.ts';

/** What a placeholder sits in, which decides how its value is escaped. */
export type PlaceholderContext =
  | 'text'
  | 'url'
  /** A value in a query or a form, which is percent-encoded unless it already is. */
  | 'parameter'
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
  /** What the file or its environment says that the name stands for. A capture or a table's column wins over it. */
  definition?: Template;
  /** Makes the value from the definition's text, once per test. With this, the name is never looked up. */
  compute?: (text: string) => string;
  /** The value comes from a file that is kept out of version control. */
  isPrivate?: boolean;
  /** What to do if the variable is unset, if the parser knows better than the format's general hint. */
  unsetHint?: string;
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

/** Also those inside a definition. */
export function placeholdersOf({ parts }: Template): Placeholder[] {
  return parts.flatMap((part) =>
    typeof part === 'string' ? [] : part.definition ? [part, ...placeholdersOf(part.definition)] : part,
  );
}

export function appendPart(parts: TemplatePart[], part: TemplatePart): void {
  const last = parts.at(-1);
  if (typeof part === 'string' && typeof last === 'string') parts[parts.length - 1] = last + part;
  else if (part !== '') parts.push(part);
}

/** Every template in this part of a parsed file. */
export function templatesIn(node: unknown): Template[] {
  if (typeof node !== 'object' || node === null || Buffer.isBuffer(node)) return [];
  return 'parts' in node ? [node as Template] : Object.values(node).flatMap(templatesIn);
}

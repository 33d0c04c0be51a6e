// Builds a template piece by piece, and knows what each placeholder sits in, which decides how it is escaped.
import type { Span } from '../../model/source.ts';
import {
  appendPart,
  type Placeholder,
  type PlaceholderContext,
  type Template,
  type TemplatePart,
} from '../../model/template.ts';
import { percentEncode } from '../../support/text.ts';

export type Syntax = 'text' | 'url' | 'unencoded-url' | 'form' | 'json';

/** Stands in the known text for a value that only the run will have. */
export const UNKNOWN = '\0';

const NOT_FOR_A_FORM = /%(?![\da-f]{2})|[^!#-;=?-_a-z|~]+/gi;

export class TemplateWriter {
  /** The text so far, with the values that are known before the run. */
  known: string = '';
  private parts: TemplatePart[] = [];
  private isInString: boolean = false;
  private isInQuery: boolean = false;
  private isInValue: boolean = false;

  constructor(private readonly syntax: Syntax) {}

  get context(): PlaceholderContext {
    if (this.syntax === 'json') return this.isInString ? 'json-string' : 'text';
    if (this.isInValue) return 'parameter';
    return this.syntax === 'url' || this.syntax === 'unencoded-url' ? 'url' : 'text';
  }

  addText(text: string): void {
    // JetBrains writes a literal +, = or & in a form with a % before it.
    const encoded =
      this.syntax === 'form'
        ? percentEncode(
            text.replace(/%([+=&])/g, (_, sign: string) => percentEncode(sign)),
            NOT_FOR_A_FORM,
          )
        : text;
    appendPart(this.parts, encoded);
    this.follow(encoded);
  }

  addPlaceholder(placeholder: Placeholder, value: string = UNKNOWN): void {
    this.parts.push(placeholder);
    if (this.context === 'url') this.follow(value);
    else this.known += value;
  }

  /** What `write` adds becomes the placeholder's definition. */
  addDefined(placeholder: Placeholder, write: () => void): void {
    const outer = this.parts;
    this.parts = [];
    try {
      write();
    } finally {
      placeholder.definition = { parts: this.parts, span: placeholder.span };
      this.parts = outer;
    }
    outer.push(placeholder);
  }

  toTemplate(span: Span): Template {
    return { parts: this.parts, span };
  }

  private follow(text: string): void {
    this.known += text;
    if (this.syntax === 'json') {
      for (const [token] of text.matchAll(/\\.|"/g)) if (token === '"') this.isInString = !this.isInString;
    } else if (this.syntax === 'url' || this.syntax === 'form') {
      for (const [sign] of text.matchAll(/[?&=]/g)) {
        if (sign === '?') this.isInQuery = true;
        else this.isInValue = sign === '=' && (this.isInQuery || this.syntax === 'form');
      }
    }
  }
}

// Gives a value to the placeholders that carry a definition or a computation, as those of .http files do.
import { Problem } from '../../model/diagnostic.ts';
import { appendPart, type Placeholder, type Template, type TemplatePart } from '../../model/template.ts';
import { toText } from '../../model/value.ts';
import type { Variable } from '../../model/variable.ts';
import type { SecretStore } from '../../secrets/store.ts';
import { cached } from '../../support/lazy.ts';

/** What definitions need of a test's variables. */
interface Lookup {
  getOwn(name: string): Variable | undefined;
  find(placeholder: Placeholder): Variable | undefined;
  render(template: Template): string;
  holdsServerData(template: Template): boolean;
}

export const isDefined = (part: TemplatePart): boolean =>
  typeof part !== 'string' && (part.definition ?? part.compute) !== undefined;

export class Definitions {
  /** A fresh value is made once, so that a retry and a script that signs the body see what is sent. */
  private readonly fresh = new Map<Placeholder['compute'], string>();

  constructor(
    private readonly variables: Lookup,
    private readonly secrets: SecretStore,
  ) {}

  /** The placeholders inside a definition stay placeholders, so that a server's text is escaped for where it ends up. */
  expand(template: Template): Template {
    const parts: TemplatePart[] = [];
    for (const part of template.parts) {
      if (typeof part === 'string' || !part.definition || part.compute || this.variables.getOwn(part.name)) {
        appendPart(parts, part);
        continue;
      }
      const inner = this.expand(part.definition).parts;
      const [only] = inner.length === 1 ? inner : [];
      const value = typeof only === 'object' ? this.variables.find(only)?.value : only;
      if (value !== undefined) this.scan(part, toText(value));
      for (const each of inner) appendPart(parts, each);
    }
    return { parts, span: template.span };
  }

  /** Throws the problem of the innermost variable that is not set. */
  require(placeholder: Placeholder): Variable {
    const { name, definition, compute } = placeholder;
    if (!definition)
      return { value: cached(this.fresh, compute, () => compute?.('') ?? ''), fromServer: false };
    const own = compute ? undefined : this.variables.getOwn(name);
    if (own) return own;
    const text = this.variables.render(definition);
    const value = compute ? compute(text) : text;
    this.scan(placeholder, value);
    return { value, fromServer: this.variables.holdsServerData(definition) };
  }

  find(placeholder: Placeholder): Variable | undefined {
    try {
      return this.require(placeholder);
    } catch (error) {
      if (error instanceof Problem) return undefined;
      throw error;
    }
  }

  private scan({ name, isPrivate }: Placeholder, value: string): void {
    if (isPrivate) this.secrets.scan({ kind: 'private', name, value });
    this.secrets.scan({ kind: 'variable', name, value });
  }
}

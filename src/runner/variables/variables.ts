import { randomUUID } from 'node:crypto';
import { BARB } from '../../formats/barb/format.ts';
import { Problem } from '../../model/diagnostic.ts';
import type { Header } from '../../model/exchange.ts';
import type { Format } from '../../model/format.ts';
import type { Field } from '../../model/parsed-file.ts';
import type { Assignment } from '../../model/settings.ts';
import type { RowValues } from '../../model/table.ts';
import { placeholdersOf, type Placeholder, type Template } from '../../model/template.ts';
import { inferValue, toText, typeName } from '../../model/value.ts';
import { isVariableOfEnvironment, type Variable } from '../../model/variable.ts';
import type { SecretStore } from '../../secrets/store.ts';
import { didYouMean } from '../../support/text.ts';
import { Definitions, isDefined } from './definitions.ts';
import { escapeFor, type BodyFormat } from './escaping.ts';

const NOT_TEXT = ['list', 'object', 'bytes', 'node set', 'redirect', 'flag'];

/** What the run was given. */
interface Outside {
  secrets: SecretStore;
  find(name: string, format: Format): Assignment | undefined;
  names(): string[];
}

export interface OwnValues {
  /** What other files captured. */
  captured?: ReadonlyMap<string, Variable>;
  /** A row's values. */
  columns?: RowValues;
  /** The input that is being filled in, if not a file. */
  input?: string;
}

/** The variables that one test sees. */
export class Variables {
  /** What the test has captured or set itself. */
  private readonly captured = new Map<string, Variable>();
  private definitions: Definitions | undefined;

  constructor(
    private readonly inputVariables: Outside,
    private readonly format: Format,
    private readonly own: OwnValues = {},
  ) {}

  /** Later changes to either do not reach the other. */
  copy(): Variables {
    const copy = new Variables(this.inputVariables, this.format, this.own);
    for (const [name, variable] of this.captured) copy.set(name, variable);
    return copy;
  }

  set(name: string, variable: Variable): void {
    this.captured.set(name, variable);
  }

  /** The nearest value wins: the test's own, its row's, another file's, and then what the run was given. */
  get(name: string): Variable | undefined {
    const own = this.getOwn(name);
    if (own) return own;
    const found = this.inputVariables.find(name, this.format);
    if (!found) return undefined;
    this.inputVariables.secrets.scan({ kind: 'variable', name, value: found.value });
    const isString = found.quoted && this.format.quotedInputs === 'text';
    return { value: isString ? found.value : inferValue(found.value), fromServer: false };
  }

  /** Leaves out what the run was given. */
  getOwn(name: string): Variable | undefined {
    const own = this.captured.get(name);
    if (own) return own;
    const cell = this.own.columns?.get(name);
    if (cell === undefined) return this.own.captured?.get(name);
    const isString = this.own.columns?.strings?.has(name);
    return { value: isString ? cell : inferValue(cell), fromServer: false, isString };
  }

  /** Replaces each placeholder that stands for a definition with what that definition holds. */
  expand(template: Template): Template {
    return template.parts.some(isDefined) ? this.defined().expand(template) : template;
  }

  /** Undefined if the placeholder has no value and no default. */
  find(placeholder: Placeholder): Variable | undefined {
    const { name, fallback, generator } = placeholder;
    if (isDefined(placeholder)) return this.defined().find(placeholder);
    if (generator === 'newUuid') return { value: randomUUID(), fromServer: false };
    // Hurl's dates have microseconds.
    if (generator === 'newDate')
      return { value: new Date().toISOString().replace('Z', '000Z'), fromServer: false };
    const variable = this.get(name);
    if (fallback === undefined || (variable && variable.value !== '')) return variable;
    if (fallback !== '') this.inputVariables.secrets.scan({ kind: 'variable', name, value: fallback });
    return { value: inferValue(fallback), fromServer: false };
  }

  require(placeholder: Placeholder): Variable {
    if (isDefined(placeholder)) return this.defined().require(placeholder);
    const variable = this.find(placeholder);
    if (variable) return variable;
    throw this.unset(placeholder);
  }

  unset({ name, span, unsetHint }: Placeholder): Problem {
    const suggestion = didYouMean(name, [
      ...this.captured.keys(),
      ...(this.own.captured?.keys() ?? []),
      ...this.inputVariables.names(),
    ]);
    const hint = unsetHint ?? [suggestion, this.waysToSet(name)].filter(Boolean).join(' ');
    return new Problem(`the variable ${name} is not set`, { span, hint });
  }

  render(template: Template, bodyFormat: BodyFormat = 'plain'): string {
    const { parts } = this.expand(template);
    let text = '';
    for (const [index, part] of parts.entries()) {
      if (typeof part === 'string') text += part;
      else if (part.verbatim !== undefined && !this.find(part)) text += part.verbatim;
      else {
        const variable = this.require(part);
        if (this.format.placeholders === 'scalars' && NOT_TEXT.includes(typeName(variable.value))) {
          const message = `the ${typeName(variable.value)} in ${part.name} cannot be inserted into text`;
          throw new Problem(message, { span: part.span, actual: toText(variable.value) });
        }
        text += escapeFor(part, variable, { before: text, isLast: index === parts.length - 1, bodyFormat });
      }
    }
    return text;
  }

  renderHeader({ name, value }: Field): Header {
    const header = { name: this.render(name), value: this.render(value) };
    if (!/[\r\n\0]/.test(header.value)) return header;
    throw new Problem(`the value of ${header.name} holds a line break`, {
      span: value.span,
      hint: 'A header is one line. Check the variable for a line end at its close.',
    });
  }

  holdsServerData(template: Template): boolean {
    return placeholdersOf(template).some(({ name }) => this.get(name)?.fromServer);
  }

  /** A response must not choose which file is read and sent back to it. */
  renderPathToRead(template: Template): string {
    if (!this.holdsServerData(template)) return this.render(template);
    throw new Problem('a value from a response cannot name a file to read', {
      span: template.span,
      hint: 'Write the path in the file, or pass it as a variable.',
    });
  }

  private defined(): Definitions {
    return (this.definitions ??= new Definitions(this, this.inputVariables.secrets));
  }

  private waysToSet(name: string): string {
    if (!isVariableOfEnvironment(name))
      return "INPUT_ and ACTIONS_ variables hold the job's credentials and are not offered.";
    if (this.own.input === 'headers') {
      return 'Pass it as a variable: this input sees no captures. To send a captured value with many files, put #@share-header in the file that captures it.';
    }
    if (this.own.input) return 'Pass it as a variable: this input sees no captures.';

    return this.format.unsetHint(name, this.inputVariables.find(name, BARB) !== undefined);
  }
}

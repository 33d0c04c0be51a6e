import { Problem } from '../model/diagnostic.ts';
import type { Rules } from '../model/script.ts';
import type { Assignment, Settings } from '../model/settings.ts';
import { placeholdersOf, type Placeholder, type Template } from '../model/template.ts';
import { inferValue, toText, typeName } from '../model/value.ts';
import { isVariableOfEnvironment, type Variable } from '../model/variable.ts';
import type { Vault } from '../secrets/vault.ts';
import { crypto } from '../support/builtins.ts';
import { didYouMean } from '../support/text.ts';
import { escapeFor, type BodyFormat } from './escaping.ts';

const NOT_TEXT = ['list', 'object', 'bytes', 'node set', 'redirect', 'flag'];

/** The variables that one file sees. */
export class Variables {
  constructor(
    /** What other files captured. This file's own captures are added. */
    private readonly captured: Map<string, Variable>,
    private readonly rules: Rules,
    private readonly settings: Settings,
    private readonly vault: Vault,
  ) {}

  set(name: string, variable: Variable): void {
    this.captured.set(name, variable);
  }

  get(name: string): Variable | undefined {
    const captured = this.captured.get(name);
    if (captured) return captured;
    const { variables, fallbackVariables } = this.settings;
    const found = variables.get(name) ?? this.fromEnvironment(name) ?? fallbackVariables.get(name);
    if (!found) return undefined;
    this.vault.meet({ kind: 'variable', name, value: found.value });
    const isString = found.quoted && !this.rules.sharesVariables;
    return { value: isString ? found.value : inferValue(found.value), fromServer: false };
  }

  /** Undefined if the placeholder has no value and no default. */
  find(placeholder: Placeholder): Variable | undefined {
    const { name, fallback, generator } = placeholder;
    if (generator === 'newUuid') return { value: crypto().randomUUID(), fromServer: false };
    // Hurl's dates have microseconds.
    if (generator === 'newDate')
      return { value: new Date().toISOString().replace('Z', '000Z'), fromServer: false };
    const variable = this.get(name);
    if (fallback === undefined || (variable && variable.value !== '')) return variable;
    if (fallback !== '') this.vault.meet({ kind: 'variable', name, value: fallback });
    return { value: inferValue(fallback), fromServer: false };
  }

  require(placeholder: Placeholder): Variable {
    const variable = this.find(placeholder);
    if (variable) return variable;
    throw new Problem(`the variable ${placeholder.name} is not set`, {
      span: placeholder.span,
      hint: this.advise(placeholder.name),
    });
  }

  render({ parts }: Template, bodyFormat: BodyFormat = 'plain'): string {
    let text = '';
    for (const [index, part] of parts.entries()) {
      if (typeof part === 'string') text += part;
      else if (part.verbatim !== undefined && !this.find(part)) text += part.verbatim;
      else {
        const variable = this.require(part);
        if (!this.rules.insertsAnyValue && NOT_TEXT.includes(typeName(variable.value))) {
          const message = `the ${typeName(variable.value)} in ${part.name} cannot be inserted into text`;
          throw new Problem(message, { span: part.span, actual: toText(variable.value) });
        }
        text += escapeFor(part, variable, { before: text, isLast: index === parts.length - 1, bodyFormat });
      }
    }
    return text;
  }

  holdsServerData(template: Template): boolean {
    return placeholdersOf(template).some(({ name }) => this.captured.get(name)?.fromServer);
  }

  /** A response must not choose which file is read and sent back to it. */
  renderPathToRead(template: Template): string {
    if (!this.holdsServerData(template)) return this.render(template);
    throw new Problem('a value from a response cannot name a file to read', {
      span: template.span,
      hint: 'Write the path in the file, or pass it as a variable.',
    });
  }

  private fromEnvironment(name: string): Assignment | undefined {
    const { environment } = this.settings;
    const keys = this.rules.sharesVariables ? [name] : [`HURL_SECRET_${name}`, `HURL_VARIABLE_${name}`];
    const key = keys.find(
      (candidate) => typeof environment[candidate] === 'string' && isVariableOfEnvironment(candidate),
    );
    const value = key === undefined ? undefined : environment[key];
    if (value === undefined) return undefined;
    return { name, value, quoted: key === `HURL_SECRET_${name}` };
  }

  private advise(name: string): string {
    if (!isVariableOfEnvironment(name))
      return "INPUT_ and ACTIONS_ variables hold the job's credentials and are not offered.";
    const { variables, fallbackVariables } = this.settings;
    const suggestion = didYouMean(name, [
      ...this.captured.keys(),
      ...variables.keys(),
      ...fallbackVariables.keys(),
    ]);
    const ways = this.rules.sharesVariables
      ? `Pass it as a variable, capture it in a dependency, or give it a default: {${name}:-value}`
      : 'Pass it as a variable, or capture it first.';
    return suggestion ? `${suggestion} ${ways}` : ways;
  }
}

// The variables and headers that a run was given, as opposed to those that it captures.
import { BARB } from '../../formats/barb/format.ts';
import { Problem } from '../../model/diagnostic.ts';
import type { Header } from '../../model/exchange.ts';
import type { Format } from '../../model/format.ts';
import type { Assignment, Settings } from '../../model/settings.ts';
import type { Template } from '../../model/template.ts';
import { isVariableOfEnvironment } from '../../model/variable.ts';
import type { SecretStore } from '../../secrets/store.ts';
import { Variables } from './variables.ts';

export type InputSettings = Pick<
  Settings,
  'variables' | 'renewable' | 'environment' | 'fallbackVariables' | 'headers'
>;

export class InputVariables {
  private renewed: Assignment | undefined;
  private renderedHeaders: Header[] | undefined;

  constructor(
    private readonly settings: InputSettings,
    readonly secrets: SecretStore,
  ) {}

  /** The first source that has the name. */
  find(name: string, format: Format): Assignment | undefined {
    if (name === this.renewed?.name) return this.renewed;
    const { variables, fallbackVariables } = this.settings;
    return variables.get(name) ?? this.inEnvironment(name, format) ?? fallbackVariables.get(name);
  }

  /** Less the environment's, most of which have nothing to do with the run. */
  names(): string[] {
    const { variables, fallbackVariables, renewable } = this.settings;
    return [...(renewable ? [renewable.name] : []), ...variables.keys(), ...fallbackVariables.keys()];
  }

  async renew(signal: AbortSignal): Promise<void> {
    const { renewable } = this.settings;
    if (!renewable) return;
    const { name } = renewable;
    const value = await renewable.value(signal);
    if (value === this.renewed?.value) return;
    this.secrets.scan({ kind: 'declared', name, value });
    this.renewed = { name, value, quoted: true };
    this.renderedHeaders = undefined;
  }

  /** The `headers` input. */
  headers(): Header[] {
    if (!this.renderedHeaders) {
      const fields = this.settings.headers;
      this.renderedHeaders = this.inInput('headers', (variables) =>
        fields.map((field) => variables.renderHeader(field)),
      );
      this.secrets.scan({ kind: 'request', headers: this.renderedHeaders });
    }
    return this.renderedHeaders;
  }

  renderInput(input: string, template: Template): string {
    return this.inInput(input, (variables) => variables.render(template));
  }

  /** Says which input a problem is about, since it has no line. */
  private inInput<Result>(input: string, render: (variables: Variables) => Result): Result {
    try {
      return render(new Variables(this, BARB, { input }));
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      throw new Problem(`in ${input}, ${error.message}`, { ...error.details, span: undefined });
    }
  }

  private inEnvironment(name: string, format: Format): Assignment | undefined {
    const keys = format.environmentNames(name);
    for (const key of keys) {
      const value = this.settings.environment[key];
      if (typeof value === 'string' && isVariableOfEnvironment(key)) {
        return { name, value, quoted: key === `HURL_SECRET_${name}` };
      }
    }
    return undefined;
  }
}

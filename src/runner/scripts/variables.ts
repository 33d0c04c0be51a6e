// What `client.global`, `request.variables` and `request.environment` do.
import { globalHeaderName, type Scripts } from '../../model/scripts.ts';
import { ExactNumber, toJsonText, toText, type Value } from '../../model/value.ts';
import type { Variable } from '../../model/variable.ts';
import { namesCapturedBy } from '../../plan/names.ts';
import type { HostFunctions } from '../../scripting/run.ts';
import { formatSize } from '../../support/units.ts';
import type { Attempt, TestContext } from '../context.ts';

type VariableScope = 'global' | 'headers' | 'request' | 'file' | 'environment';

const MOST_BYTES = 16 * 2 ** 20;
const MOST_NAMES = 1000;

const keyOf = (scope: VariableScope, name: string): string =>
  scope === 'headers' ? globalHeaderName(name) : String(name);

/** JavaScript rounds a 19-digit id, which would then name another record. So it is looked up in the response. */
function withExactDigits(value: Value, { body }: Attempt): Value {
  if (typeof value !== 'number' || !Number.isInteger(value) || Number.isSafeInteger(value) || !body)
    return value;
  const spellings = new Set(
    body
      .text()
      .match(/-?\d{16,}/g)
      ?.filter((digits) => Number(digits) === value),
  );
  const [digits] = spellings;
  return digits !== undefined && spellings.size === 1 ? new ExactNumber(digits) : value;
}

export class ScriptVariables {
  /** The global names that it set, and that the plan does not know of. */
  readonly unplanned = new Set<string>();
  /** The global names that it set to null or undefined. */
  readonly empty = new Set<string>();
  private readonly cleared = new Set<string>();
  private readonly sizes = new Map<string, number>();
  private readonly planned: string[];
  /** Whatever a script makes of a server's text is still the server's text. */
  private hasServerData: boolean;

  constructor(
    private readonly scripts: Scripts,
    private readonly attempt: Attempt,
    private readonly context: TestContext,
  ) {
    this.planned = namesCapturedBy(attempt.entry);
    this.hasServerData = attempt.exchange !== undefined;
  }

  functions(): HostFunctions {
    return {
      get: (scope: VariableScope, name: string) => this.get(scope, keyOf(scope, name)),
      set: (scope: VariableScope, name: string, value: Value) => {
        if (value === null && scope === 'global') this.empty.add(name);
        this.set(scope, keyOf(scope, name), value);
      },
      clear: (scope: VariableScope, name: string) => this.set(scope, keyOf(scope, name), null),
      names: (scope: VariableScope) => this.names(scope),
      fresh: (name: string) => {
        const placeholder = this.scripts.lookUp(name, 'fresh');
        return placeholder?.compute?.('');
      },
    };
  }

  /** A script that sets a name only in some cases passes on the value that the name had. */
  keepUnchanged(): void {
    const { attempt, context } = this;
    for (const { name } of context.node.bindings) {
      const isKept = this.planned.includes(name) && !attempt.captures.has(name) && !this.cleared.has(name);
      const variable = isKept ? context.variables.get(name) : undefined;
      if (variable) attempt.captures.set(name, variable.value);
    }
  }

  private find(scope: VariableScope, name: string): Variable | undefined {
    const {
      scripts,
      context: { variables },
    } = this;
    if (this.cleared.has(name)) return undefined;
    const set = scope === 'environment' && !scripts.isInput(name) ? undefined : variables.get(name);
    if (set || scope === 'global' || scope === 'headers') return set;
    const placeholder = scripts.lookUp(name, scope === 'environment' ? scope : 'file');
    return placeholder && variables.find(placeholder);
  }

  private get(scope: VariableScope, name: string): unknown {
    const variable = this.find(scope, name);
    if (!variable) return undefined;
    const { value, fromServer } = variable;
    this.hasServerData ||= fromServer;
    const isText = value instanceof ExactNumber || this.scripts.isInput(name);
    return isText ? toText(value) : JSON.parse(toJsonText(value));
  }

  private set(scope: VariableScope, name: string, given: Value): void {
    const { attempt, context, sizes } = this;
    const isCapture = scope === 'global' || scope === 'headers';
    if (given === null) {
      this.cleared.add(name);
      attempt.captures.delete(name);
      return;
    }
    const value = withExactDigits(given, attempt);
    const text = toText(value);
    sizes.set(name, name.length + text.length);
    if (sizes.size > MOST_NAMES || [...sizes.values()].reduce((sum, size) => sum + size) > MOST_BYTES)
      throw new Error(
        `a script can set at most ${MOST_NAMES} variables, of ${formatSize(MOST_BYTES)} in all`,
      );
    context.secrets.scan({ kind: 'variable', name, value: text });
    this.cleared.delete(name);
    if (!this.scripts.isInput(name)) context.variables.set(name, { value, fromServer: this.hasServerData });
    if (!isCapture) return;
    attempt.captures.set(name, value);
    if (!this.planned.includes(name)) this.unplanned.add(name);
  }

  private names(scope: VariableScope): string[] {
    const globals = [...this.context.node.bindings.map(({ name }) => name), ...this.attempt.captures.keys()];
    const names =
      scope === 'global' ? globals : [...this.sizes.keys()].filter((name) => !globals.includes(name));
    return names.filter((name) => !this.cleared.has(name) && this.context.variables.get(name));
  }
}

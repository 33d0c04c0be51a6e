// The variables of http-client.env.json, of its private companions, and of REST Client's settings.
import { Problem } from '../../model/diagnostic.ts';
import { parseWithNumbers } from '../../model/json-document.ts';
import type { Source, Span } from '../../model/source.ts';
import { isObject, numberFrom, toText, type JsonObject, type Value } from '../../model/value.ts';
import { errorMessage } from '../../support/errors.ts';
import { cached } from '../../support/lazy.ts';
import { didYouMean } from '../../support/text.ts';
import type { FileContext } from './file-context.ts';

export interface EnvironmentValue {
  text: string;
  file: string;
  isPrivate: boolean;
  /** What it is, if it is something that we cannot send. */
  unsupported?: string;
}

export interface Environment {
  /** The chosen environment, laid over `$shared`. */
  values: ReadonlyMap<string, EnvironmentValue>;
  shared: ReadonlyMap<string, EnvironmentValue>;
  /** The variables of each environment that exists, by its name. */
  all: ReadonlyMap<string, ReadonlyMap<string, EnvironmentValue>>;
}

/** A mistake that is in an environment file, and not in the request file. */
export class EnvironmentProblem extends Problem {
  constructor(
    message: string,
    readonly source: Source,
    span: Span,
    hint: string,
  ) {
    super(message, { span, hint });
  }
}

const SHARED = '$shared';
const FILE_START: Span = { start: 0, end: 1 };
const REST_CLIENT_KEY = 'rest-client.environmentVariables';
const PUBLIC_FILE = 'http-client.env.json';
const PRIVATE_FILES = ['http-client.env.json.user', 'http-client.private.env.json'];

type Environments = Map<string, Map<string, EnvironmentValue>>;
const known = new WeakMap<Source, Promise<Environments>>();

/** The editors allow comments and trailing commas. Spaces take their place, so that offsets stay right. */
function asStrictJson(text: string): string {
  const blank = (token: string): string => (token.startsWith('"') ? token : token.replace(/[^\n]/g, ' '));
  return text
    .replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, blank)
    .replace(/"(?:[^"\\\n]|\\.)*"|,(?=\s*[}\]])/g, blank);
}

async function parseObject(source: Source): Promise<JsonObject> {
  const hint = 'Write an object of environments, such as {"staging": {"host": "example.com"}}';
  let root: Value;
  try {
    root = await parseWithNumbers(asStrictJson(source.text).trimEnd() || '{}', numberFrom);
  } catch (error) {
    // The parser's own message may quote a secret, so only its position is kept.
    const start = Number(/position (\d+)$/.exec(errorMessage(error))?.[1] ?? 0);
    throw new EnvironmentProblem('this is not valid JSON', source, { start, end: start + 1 }, hint);
  }
  if (isObject(root)) return root;
  throw new EnvironmentProblem('this is not a JSON object', source, FILE_START, hint);
}

/** Also adds what is inside an object or a list, as `client.id` and `ids[0]`. */
function addValue(
  values: Map<string, EnvironmentValue>,
  name: string,
  value: Value,
  origin: Omit<EnvironmentValue, 'text'>,
): void {
  // An empty text in its place could turn DELETE /users/{{id}} into a request for all users.
  if (value === null) return;
  const provider =
    isObject(value) &&
    typeof value.provider === 'string' &&
    ('secretName' in value || 'value' in value) &&
    value.provider;
  const unsupported = provider ? `the secret provider ${provider}` : undefined;
  values.set(name, { ...origin, text: toText(value), unsupported });
  if (Array.isArray(value))
    value.forEach((item, index) => addValue(values, `${name}[${index}]`, item, origin));
  else if (isObject(value))
    for (const [key, item] of Object.entries(value)) addValue(values, `${name}.${key}`, item, origin);
}

async function readEnvironments(source: Source): Promise<Environments> {
  const root = await parseObject(source);
  const written = source.name.endsWith('settings.json') ? root[REST_CLIENT_KEY] : root;
  const origin = { file: source.name, isPrivate: PRIVATE_FILES.some((name) => source.name.endsWith(name)) };
  const environments: Environments = new Map();
  for (const [name, variables] of Object.entries(isObject(written) ? written : {})) {
    if (!isObject(variables)) continue;
    const values = cached(environments, name, () => new Map<string, EnvironmentValue>());
    for (const [key, value] of Object.entries(variables)) addValue(values, key, value, origin);
  }
  return environments;
}

/** Later files win. */
export function findEnvironmentFiles(fileContext: FileContext): Source[] {
  const inSettings = (): Source | undefined => {
    const settings = fileContext.findUpwards('.vscode/settings.json');
    return settings?.text.includes(REST_CLIENT_KEY) ? settings : undefined;
  };
  return [
    fileContext.findUpwards(PUBLIC_FILE) ?? inSettings(),
    ...PRIVATE_FILES.map((name) => fileContext.findUpwards(name)),
  ].filter((source) => source !== undefined);
}

export async function loadEnvironment(fileContext: FileContext): Promise<Environment> {
  const files = findEnvironmentFiles(fileContext);
  const all: Environments = new Map();
  for (const source of files) {
    for (const [name, values] of await cached(known, source, () => readEnvironments(source)))
      all.set(name, new Map([...(all.get(name) ?? []), ...values]));
  }
  const shared = all.get(SHARED) ?? new Map<string, EnvironmentValue>();
  all.delete(SHARED);
  const chosen = fileContext.settings.environment;
  if (chosen !== undefined && chosen !== SHARED && files[0] && !all.has(chosen)) {
    const names = [...all.keys()];
    const list =
      names.length > 0
        ? `Set http-environment to one of: ${names.join(', ')}.`
        : 'It has none, so leave http-environment out.';
    const hint = [didYouMean(chosen, names), list].filter(Boolean).join(' ');
    throw new EnvironmentProblem(
      `there is no environment ${chosen} in this file`,
      files[0],
      FILE_START,
      hint,
    );
  }
  return { values: new Map([...shared, ...(all.get(chosen ?? SHARED) ?? [])]), shared, all };
}

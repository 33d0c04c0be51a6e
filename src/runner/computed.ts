// Computes a request's `set` lines. That happens once, before its first try, so that retries send the same values.
import { isUtf8 } from 'node:buffer';
import { applyFilters } from '../assert/extract.ts';
import type { FilterScope } from '../assert/scope.ts';
import { REQUEST_BODY, type ComputedValue } from '../model/check.ts';
import { Problem, withSpan } from '../model/diagnostic.ts';
import { headerValue } from '../model/exchange.ts';
import { isContentTypeOption, type Entry } from '../model/parsed-file.ts';
import type { PlanNode } from '../model/plan.ts';
import { literalText, placeholdersOf, type Template, type TemplatePart } from '../model/template.ts';
import { toText, type Value } from '../model/value.ts';
import type { Variable } from '../model/variable.ts';
import type { TestContext } from './context.ts';
import { encodeBody } from './prepare/body.ts';
import { inheritedHeaders, parseHeaderOption } from './prepare/request.ts';
import type { InputVariables } from './variables/input-variables.ts';
import { Variables } from './variables/variables.ts';

/** A shorter piece of a secret, such as its length, gives nothing away and would be hidden all over a report. */
const MIN_DERIVED_SECRET_LENGTH = 8;

/** Fills in only the Content-Type, because the other headers may use values that are computed from the body. */
function findContentType({ headers, options }: Entry, context: TestContext): string | undefined {
  const { variables, settings } = context;
  const own = [
    ...headers
      .filter(({ name }) => variables.render(name).toLowerCase() === 'content-type')
      .map((field) => variables.renderHeader(field)),
    ...(settings.options.header ?? []).map(parseHeaderOption),
    ...options.filter(isContentTypeOption).map(({ value }) => parseHeaderOption(variables.render(value))),
  ];
  return headerValue([...own, ...inheritedHeaders(own, context)], 'content-type');
}

/** The request then sends these very bytes, so that a `{newUuid}` or a multipart boundary is made only once. */
function encodeOnce(entry: Entry, context: TestContext): Buffer {
  if (!entry.body) return Buffer.alloc(0);
  const encoded = encodeBody(entry.body, findContentType(entry, context), context);
  // curl's --form would choose a boundary of its own, and the signature would no longer match.
  const body = entry.body.kind === 'multipart' ? { ...encoded, curl: undefined } : encoded;
  context.encodedBody = { entry, body };
  return body.bytes;
}

const textIfPossible = (bytes: Buffer): string | Buffer => (isUtf8(bytes) ? bytes.toString() : bytes);

/** A placeholder that stands alone keeps its bytes or its date. A binary body makes the whole value bytes. */
function renderValue(template: Template, variables: Variables): Value {
  const [first] = template.parts;
  const sole = template.parts.length === 1 && typeof first === 'object' ? variables.require(first).value : '';
  if (Buffer.isBuffer(sole) || sole instanceof Date) return sole;
  const toBytes = (part: TemplatePart): Buffer => {
    const body = typeof part === 'object' && part.name === REQUEST_BODY && variables.require(part).value;
    return Buffer.isBuffer(body) ? body : Buffer.from(variables.render({ ...template, parts: [part] }));
  };
  return textIfPossible(Buffer.concat(template.parts.map(toBytes)));
}

/** A signature is made to be sent in the open, and the curl line needs it. A password's hash is as good as the password. */
function isSignature({ filters, usesBody }: ComputedValue): boolean {
  return filters.some(({ name }) => name === 'hmac' || (name === 'hash' && usesBody));
}

async function applyOwnFilters(
  { name, filters }: ComputedValue,
  input: Value,
  variables: Variables,
  { node, secrets }: TestContext,
): Promise<Value> {
  const scope: FilterScope = {
    render: (template) => variables.render(template),
    valueOf: (placeholder) => variables.require(placeholder).value,
    hide: (key, value) => secrets.scan({ kind: 'declared', name: key, value }),
    acceptsOlderJsonPath: node.parsed.format.jsonPath === 'lenient',
    keepsJsonPathLists: false,
    acceptsTextAsBytes: true,
  };
  const found = await applyFilters(filters, input, scope, () => name);
  if (found !== undefined) return found;
  throw new Problem(`nothing was found for ${name}`, { hint: 'Compare the last filter with its input.' });
}

/** A filter's error quotes its input, which may be a piece of a secret that redaction would not recognise. */
function withoutValue(error: unknown): unknown {
  if (!(error instanceof Problem) || error.details.cause === undefined) return error;
  return new Problem(error.details.cause, { ...error.details, actual: undefined });
}

async function compute(
  computed: ComputedValue,
  now: Date,
  variables: Variables,
  context: TestContext,
): Promise<Variable> {
  const { name, filters } = computed;
  const { secrets } = context;
  const input = computed.value === 'now' ? now : renderValue(computed.value, variables);
  const containsSecret = (): boolean => secrets.hiddenIn({ kind: 'text', text: toText(input) }).length > 0;
  const value = await applyOwnFilters(computed, input, variables, context).catch((error: unknown) => {
    throw containsSecret() ? withoutValue(error) : error;
  });

  const text = toText(value);
  const isDerivedSecret =
    filters.length > 0 &&
    text.length >= MIN_DERIVED_SECRET_LENGTH &&
    !isSignature(computed) &&
    containsSecret();
  secrets.scan({ kind: computed.secret || isDerivedSecret ? 'declared' : 'variable', name, value: text });

  const templates = [
    ...(computed.value === 'now' ? [] : [computed.value]),
    ...filters.flatMap((each) => each.arguments),
  ];
  return {
    value,
    fromServer: templates.some((template) => variables.holdsServerData(template)),
    computed: filters.at(-1)?.name === 'urlEncode' ? 'url-encoded' : 'plain',
  };
}

/** Sets each value as a variable of the test, and returns them all. */
export async function computeValues(entry: Entry, context: TestContext): Promise<Map<string, Variable>> {
  const values = new Map<string, Variable>();
  await context.inputVariables.renew(context.signal);
  const now = new Date();
  let body: Variable | undefined;
  for (const computed of entry.computed) {
    try {
      // {requestBody} exists only in this copy, so that a variable of that name keeps its meaning elsewhere.
      const variables = computed.usesBody ? context.variables.copy() : context.variables;
      if (computed.usesBody) {
        body ??= { value: textIfPossible(encodeOnce(entry, context)), fromServer: true };
        variables.set(REQUEST_BODY, body);
      }
      const variable = await compute(computed, now, variables, context);
      context.variables.set(computed.name, variable);
      values.set(computed.name, variable);
    } catch (error) {
      throw withSpan(error, computed.span);
    }
  }
  return values;
}

function keysIn({ computed, captures, checks }: Entry): Template[] {
  const extractions = [...captures, ...checks].flatMap((each) =>
    'extraction' in each ? each.extraction : [],
  );
  return [...computed, ...extractions]
    .flatMap(({ filters }) => filters)
    .flatMap(({ name, arguments: [, key] }) => (name === 'hmac' && key ? key : []));
}

/** Declares the keys of `hmac` that are known before the run, so that no earlier log line or dry run shows one. */
export function hideKeys({ parsed, cases }: PlanNode, inputVariables: InputVariables): void {
  const hide = (name: string, value: Value | undefined): void => {
    if (value !== undefined) inputVariables.secrets.scan({ kind: 'declared', name, value: toText(value) });
  };
  for (const key of parsed.entries.flatMap(keysIn)) {
    hide('HMAC_KEY', literalText(key));
    for (const { values: columns } of cases) {
      const variables = new Variables(inputVariables, parsed.format, { columns });
      for (const placeholder of placeholdersOf(key))
        hide(placeholder.name, variables.find(placeholder)?.value);
    }
  }
}

// JSON Schema, drafts 7 and 2020-12. A `$ref` may point into the same file or at another local file.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Ajv, type AnySchemaObject, type ErrorObject, type ValidateFunction } from 'ajv';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { Problem } from '../../model/diagnostic.ts';
import { describe, type Value } from '../../model/value.ts';
import { decodeFile } from '../../support/charset.ts';
import { errorMessage, fileErrorReason } from '../../support/errors.ts';
import { cached } from '../../support/lazy.ts';
import { counted } from '../../support/text.ts';
import { pointerSteps, type JsonDocument, type Location } from '../json/document.ts';
import { withinTimeLimit } from '../time-limit.ts';

const MOST_FAULTS_SHOWN = 10;
const validators = new Map<string, Promise<ValidateFunction>>();

function readSchema(path: string): AnySchemaObject {
  try {
    const schema: unknown = JSON.parse(decodeFile(readFileSync(path)));
    return typeof schema === 'boolean' ? { allOf: [schema] } : { ...(schema as AnySchemaObject) };
  } catch (error) {
    const reason = error instanceof SyntaxError ? 'it is not valid JSON' : fileErrorReason(error);
    throw new Problem(`cannot read the schema ${basename(path)}: ${reason}`);
  }
}

async function compile(path: string): Promise<ValidateFunction> {
  const { $schema: draft = '2020-12', ...schema } = readSchema(path);
  if (!/draft-07|2020-12/.test(String(draft))) {
    throw new Problem(`the schema is of an unsupported draft, ${draft}`, { hint: 'Use draft 7 or 2020-12.' });
  }
  const location = pathToFileURL(path).href;
  // With an `$id` on the web, a relative `$ref` resolves to the web too; it still means the file beside this one.
  const webFolder = /^https?:.*\//.exec(schema.$id ?? '')?.[0];
  const loadSchema = async (uri: string): Promise<AnySchemaObject> => {
    const local =
      webFolder && uri.startsWith(webFolder) ? new URL(uri.slice(webFolder.length), location).href : uri;
    if (local.startsWith('file:')) return { ...readSchema(fileURLToPath(local)), $schema: undefined };
    throw new Problem(`the schema refers to ${uri}`, {
      hint: 'Save it beside this one: only local $ref is followed.',
    });
  };
  const options = { allErrors: true, strict: false, logger: false, loadSchema } as const;
  const ajv = draft.includes('draft-07') ? new Ajv(options) : new Ajv2020(options);
  addFormats(ajv);
  try {
    return await ajv.compileAsync({ ...schema, $async: false, $id: webFolder ? schema.$id : location });
  } catch (error) {
    throw error instanceof Problem ? error : new Problem(`the schema is not valid: ${errorMessage(error)}`);
  }
}

export function loadValidator(path: string): Promise<ValidateFunction> {
  return cached(validators, path, () => compile(path));
}

function toJsonPath(location: Location): string {
  const steps = location.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return /^[A-Za-z_]\w*$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
  });
  return `$${steps.join('')}`;
}

async function explain(fault: ErrorObject, document: JsonDocument): Promise<Problem> {
  const location: (string | number)[] = [];
  let value = document.root;
  for (const key of pointerSteps(fault.instancePath)) {
    location.push(Array.isArray(value) ? Number(key) : key);
    value = (value as Record<string, Value>)[key] ?? null;
  }
  const { additionalProperty, unevaluatedProperty, allowedValues, allowedValue } = fault.params;
  const detail: unknown = additionalProperty ?? unevaluatedProperty ?? allowedValues ?? allowedValue;
  return new Problem(`${toJsonPath(location)} does not match the schema`, {
    expected: `${fault.message}${detail === undefined ? '' : `: ${JSON.stringify(detail)}`}`,
    actual: describe(await document.exact(value, location)),
    quotesBody: typeof value === 'object' && value !== null,
  });
}

export async function findSchemaFaults(path: string, document: JsonDocument): Promise<Problem[]> {
  const validate = await loadValidator(path);
  const faults = await withinTimeLimit(
    'the schema',
    () => () => (validate(document.root) ? [] : (validate.errors ?? [])),
  );
  const problems = await Promise.all(
    faults.slice(0, MOST_FAULTS_SHOWN).map((fault) => explain(fault, document)),
  );
  const more = faults.length - problems.length;
  return more > 0
    ? [...problems, new Problem(`the body has ${counted(more, 'more schema fault')}`)]
    : problems;
}

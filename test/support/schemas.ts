import assert from 'node:assert/strict';
import { join } from 'node:path';
import { findSchemaErrors } from '../../src/assert/schema.ts';
import { JsonDocument } from '../../src/model/json-document.ts';
import { workspaceOf } from './run.ts';

export const draft = (name) => ({ $schema: `http://json-schema.org/draft-0${name}/schema#` });

export async function errorsOf(path, body) {
  const problems = await findSchemaErrors(path, JsonDocument.parse(JSON.stringify(body)));
  return problems.map(({ message, details }) => [message, details.hint].join('\n').trim());
}

export const fileOf = (schema) => join(workspaceOf({ 'schema.json': JSON.stringify(schema) }), 'schema.json');

export async function assertResult(path, accepted, refused) {
  for (const body of accepted) assert.deepEqual(await errorsOf(path, body), [], JSON.stringify(body));
  for (const body of refused)
    assert.match((await errorsOf(path, body)).join(), /: expected /, JSON.stringify(body));
}

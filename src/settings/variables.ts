import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { displayName, encodingWarnings, readSmallFile } from '../files/read.ts';
import { parseAssignments, parseEnvFile } from '../formats/assignments.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Assignment, Environment, Settings } from '../model/settings.ts';
import { isVariableOfEnvironment } from '../model/variable.ts';
import type { Vault } from '../secrets/vault.ts';
import { decodeFile } from '../support/charset.ts';
import { errorMessage } from '../support/errors.ts';
import { nonEmptyLines } from '../support/text.ts';
import type { Inputs } from './inputs.ts';

function readAssignments(inputs: Inputs, name: string, onError: (text: string) => void): Assignment[] {
  const text = inputs.lines(name) ?? '';
  const { assignments, errors } = parseAssignments(text);
  if (errors.length > 0) onError(text);
  for (const { line, message } of errors) {
    const hint = 'Write one NAME=value a line. Put a value of several lines in quotes.';
    inputs.refuse(new Problem(`line ${line} of ${inputs.label(name)}: ${message}`, { hint }));
  }
  return assignments;
}

export function readVariables(inputs: Inputs, vault: Vault): Map<string, Assignment> {
  // A line that did not parse may be the rest of a secret.
  const secrets = readAssignments(inputs, 'secrets', (text) =>
    nonEmptyLines(text).forEach((line) => vault.meet({ kind: 'declared', value: line })),
  );
  for (const { name, value } of secrets) {
    vault.meet({ kind: 'declared', name, value });
    if (value !== '') continue;
    const hint = 'GitHub passes a secret as empty if it is not set, and to runs from forks.';
    inputs.warn(new Problem(`the secret ${name} is empty`, { hint }));
  }
  const variables = readAssignments(inputs, 'variables', () => undefined);
  for (const { name, value } of variables) vault.meet({ kind: 'variable', name, value });
  const strings = secrets.map((secret) => ({ ...secret, quoted: true }));
  return new Map([...variables, ...strings].map((assignment) => [assignment.name, assignment]));
}

export function considerEnvironment(environment: Environment, vault: Vault): void {
  for (const [name, value = ''] of Object.entries(environment)) {
    if (name.startsWith('HURL_SECRET_')) vault.meet({ kind: 'declared', name, value });
    else vault.meet({ kind: 'unused', name, value });
  }
}

type Place = Pick<Settings, 'workingDirectory' | 'displayRoot' | 'environment'>;

export function readEnvFile(inputs: Inputs, place: Place, vault: Vault): Map<string, Assignment> {
  const named = inputs.path('env-file');
  const path = resolve(place.workingDirectory, named ?? '.env');
  // Python projects often have a folder called .env.
  if (!named && !(existsSync(path) && statSync(path).isFile())) return new Map();
  const file = displayName(path, place.displayRoot);
  let bytes: Buffer;
  try {
    bytes = readSmallFile(path);
  } catch (error) {
    const hint = `Correct ${inputs.label('env-file')}, or create the file before this step.`;
    inputs.refuse(new Problem(`cannot read the env file ${file}: ${errorMessage(error)}`, { hint }));
    return new Map();
  }
  inputs.diagnostics.push(...encodingWarnings(bytes, file));
  const { assignments, errors } = parseEnvFile(decodeFile(bytes), (name) =>
    isVariableOfEnvironment(name) ? place.environment[name] : undefined,
  );
  for (const { line, message } of errors) {
    // A .env that nobody named may belong to the application, in a syntax of its own.
    const severity = named ? 'error' : 'warning';
    const hint = 'Correct the line, or start it with # to make it a comment.';
    inputs.diagnostics.push({ severity, stage: 'usage', message, file, line, hint });
  }
  // Masked in the whole job only once a file uses them: an application's `SESSION_DRIVER=file` is no secret.
  for (const { name, value } of assignments) vault.meet({ kind: 'unused', name, value });
  return new Map(assignments.map((assignment) => [assignment.name, assignment]));
}

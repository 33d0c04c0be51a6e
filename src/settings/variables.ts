import { resolve } from 'node:path';
import { statOf } from '../load/files/find.ts';
import { displayName, encodingWarnings, readSmallFile } from '../load/files/read.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Assignment, Environment, Settings } from '../model/settings.ts';
import { isVariableOfEnvironment } from '../model/variable.ts';
import type { SecretStore } from '../secrets/store.ts';
import { decodeFile } from '../support/charset.ts';
import { errorMessage } from '../support/errors.ts';
import { nonEmptyLines, withForwardSlashes } from '../support/text.ts';
import { parseAssignments, parseEnvFile, type Assignments } from './assignments.ts';
import type { Inputs } from './inputs.ts';

function withWarnings({ assignments, warnings }: Assignments): Assignment[] {
  const byName = new Map(warnings.map((warning) => [warning.name, warning]));
  return assignments.map((assignment) => ({ ...assignment, warning: byName.get(assignment.name) }));
}

function readAssignments(inputs: Inputs, name: string): Assignments {
  const read = parseAssignments(inputs.raw(name) ?? '');
  for (const { line, message } of read.errors) {
    const hint = 'Write one NAME=value per line. Put a value of several lines in quotes.';
    inputs.addError(new Problem(`line ${line} of ${inputs.label(name)}: ${message}`, { hint }));
  }
  return read;
}

function readSecrets(inputs: Inputs, secrets: SecretStore): Assignment[] {
  const { assignments, errors } = readAssignments(inputs, 'secrets');
  // A line that did not parse may be the rest of a secret.
  const lines = errors.length > 0 ? nonEmptyLines(inputs.raw('secrets') ?? '') : [];
  for (const value of lines) secrets.scan({ kind: 'declared', value });
  for (const { name, value } of assignments) {
    secrets.scan({ kind: 'declared', name, value });
    if (value !== '') continue;
    const hint = 'GitHub passes a secret as empty if it is not set, and to runs from forks.';
    inputs.warn(new Problem(`the secret ${name} is empty`, { hint }));
  }
  return assignments.map((secret) => ({ ...secret, quoted: true }));
}

/** Reads the `variables` and `secrets` inputs. Of two with the same name, the later one wins. */
export function readVariables(inputs: Inputs, secrets: SecretStore): Assignment[] {
  const declared = readSecrets(inputs, secrets);
  const variables = withWarnings(readAssignments(inputs, 'variables'));
  for (const { name, value } of variables) secrets.scan({ kind: 'variable', name, value });
  return [...variables, ...declared];
}

export function scanEnvironment(environment: Environment, secrets: SecretStore): void {
  for (const [name, value = ''] of Object.entries(environment)) {
    secrets.scan({ kind: name.startsWith('HURL_SECRET_') ? 'declared' : 'unused', name, value });
  }
}

type Workspace = Pick<Settings, 'workingDirectory' | 'displayRoot' | 'environment'>;

function readEnvFile(
  path: string,
  origin: NonNullable<Assignment['origin']>,
  inputs: Inputs,
  parse: (text: string) => Assignments,
): Assignment[] {
  const { file, isNamed } = origin;
  let bytes: Buffer;
  try {
    bytes = readSmallFile(path);
  } catch (error) {
    const hint = `Correct ${inputs.label('env-file')}, or create the file before this step.`;
    inputs.addError(new Problem(`cannot read the env file ${file}: ${errorMessage(error)}`, { hint }));
    return [];
  }
  for (const diagnostic of encodingWarnings(bytes, file)) inputs.addDiagnostic(diagnostic);
  const read = parse(decodeFile(bytes));
  for (const { line, message } of read.errors) {
    // A .env that nobody named may belong to the application, in a syntax of its own.
    const severity = isNamed ? 'error' : 'warning';
    const hint = 'Correct the line, or start it with # to make it a comment.';
    inputs.addDiagnostic({ severity, stage: 'usage', message, file, line, hint });
  }
  return withWarnings(read).map((assignment) => ({ ...assignment, origin }));
}

/** A later file wins, and can refer to the values of those before it. */
export function readEnvFiles(
  inputs: Inputs,
  workspace: Workspace,
  secrets: SecretStore,
): Map<string, Assignment> {
  const { workingDirectory, displayRoot, environment } = workspace;
  const named = inputs.list('env-file').map(withForwardSlashes);
  // Python projects often have a folder called .env.
  const found = statOf(resolve(workingDirectory, '.env'))?.isFile() ? ['.env'] : [];
  const values = new Map<string, Assignment>();
  const lookUp = (name: string): string | undefined =>
    isVariableOfEnvironment(name) ? environment[name] : undefined;
  for (const written of named.length > 0 ? named : found) {
    const path = resolve(workingDirectory, written);
    const origin = { file: displayName(path, displayRoot), isNamed: named.length > 0 };
    for (const assignment of readEnvFile(path, origin, inputs, (text) =>
      parseEnvFile(text, lookUp, values),
    )) {
      // The file may belong to the application, so a value is masked only once a request file uses it.
      secrets.scan({ kind: 'unused', name: assignment.name, value: assignment.value });
      values.set(assignment.name, assignment);
    }
  }
  return values;
}

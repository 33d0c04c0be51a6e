// `#@schema`: a JSON Schema in a file, or the part of a file that a fragment names.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { Problem } from '../model/diagnostic.ts';
import type { JsonDocument } from '../model/json-document.ts';
import { Compiler } from '../schema/compile.ts';
import { declaredDialect, openApiVersion } from '../schema/dialect.ts';
import { holdsNames, KEYWORDS } from '../schema/keywords.ts';
import { ruleHint } from '../schema/messages.ts';
import type { SchemaNode } from '../schema/node.ts';
import { readSchemaFile, References } from '../schema/references.ts';
import { problemsToShow, validateJson } from '../schema/validator.ts';
import { cached } from '../support/lazy.ts';
import { withForwardSlashes } from '../support/text.ts';

interface LoadedSchema {
  compiler: Compiler;
  node: SchemaNode;
}

const compilers = new Map<string, Compiler>();
const validators = new Map<string, Promise<LoadedSchema>>();

/** A file or a folder may have `#` in its name. */
function splitFragment(path: string): { file: string; fragment: string } {
  const at = path.lastIndexOf('#');
  if (at < 0 || existsSync(path)) return { file: path, fragment: '' };
  // On Windows, making the path absolute has turned the fragment's slashes.
  return { file: path.slice(0, at), fragment: withForwardSlashes(path.slice(at + 1)) };
}

function openSchemaFile(path: string): References {
  try {
    return new References(readSchemaFile(path, basename(path)));
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new Problem(`cannot read the schema ${basename(path)}: ${error.message}`, error.details);
  }
}

/** What has no keyword of a schema would accept anything. */
function refuseOtherThanSchema(root: SchemaNode, node: SchemaNode): void {
  const { name } = root.file.source;
  const isOpenApi = openApiVersion(root) !== undefined;
  const hint = `Name one schema in it, as in ${name}#/components/schemas/Order`;
  if (isOpenApi && node === root) {
    throw new Problem(`${name} is a whole OpenAPI spec, which as a schema would accept anything`, {
      hint,
    });
  }
  const isPlaceOfSchema =
    node.key === 'schema' || node.parent?.key === 'schemas' || holdsNames(node.parent?.key ?? '');
  if (isOpenApi && !isPlaceOfSchema && !node.children().some((member) => KEYWORDS.has(member.key))) {
    throw new Problem(`${node.pointer()} in ${name} is not a schema, and would accept anything`, { hint });
  }
}

async function compile(path: string): Promise<LoadedSchema> {
  const { file, fragment } = splitFragment(path);
  const compiler = cached(compilers, file, () => new Compiler(openSchemaFile(file)));
  const { references } = compiler;
  const { root } = references;
  const draft = root.text('$schema');
  if (draft !== undefined && !declaredDialect(root)) {
    throw new Problem(`the schema is of an unsupported draft, ${draft}`, {
      hint: 'Use draft 4, 6, 7, 2019-09 or 2020-12.',
    });
  }
  const node = references.find(root, fragment);
  if (!node) throw new Problem(`${basename(file)} has nothing at #${fragment}`);
  refuseOtherThanSchema(root, node);
  const [schemaError] = compiler.findSchemaErrors(node);
  if (schemaError)
    throw new Problem(`the schema is not valid at ${schemaError.node.place()}: ${schemaError.reason}`);
  return { compiler, node };
}

/** `path` is absolute, and may end in a fragment. */
export function loadSchema(path: string): Promise<LoadedSchema> {
  return cached(validators, path, () => compile(path));
}

export async function findSchemaErrors(path: string, document: JsonDocument): Promise<Problem[]> {
  const { compiler, node } = await loadSchema(path);
  const { findings } = await validateJson(compiler, node, document);
  const errors = findings.filter(({ level }) => level !== 'warning');
  return problemsToShow(errors.map(({ message, rule }) => new Problem(message, { hint: ruleHint(rule) })));
}

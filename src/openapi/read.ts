import { Problem } from '../model/diagnostic.ts';
import { openApiVersion } from '../schema/dialect.ts';
import { SchemaFile } from '../schema/file.ts';
import { isMembers } from '../schema/node.ts';
import { readSchemaFile, References } from '../schema/references.ts';
import { excerpt } from '../support/text.ts';

export type SpecSource =
  { kind: 'file'; path: string; name: string } | { kind: 'url'; name: string; url: URL; bytes: Buffer };

/** Not a file's URL, so that no reference in the spec can lead to a file. */
const servedUrl = ({ pathname }: URL): string => `served:${pathname.replace(/^\/+/, '/')}`;

function readFile(source: SpecSource): SchemaFile {
  try {
    if (source.kind === 'file') return readSchemaFile(source.path, source.name);
    return new SchemaFile(source.name, servedUrl(source.url), source.bytes);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new Problem(`cannot read the OpenAPI spec ${source.name}: ${error.message}`, error.details);
  }
}

export function readSpec(source: SpecSource): References {
  const references = new References(readFile(source));
  const { root } = references;
  const version = openApiVersion(root);
  const hint = 'Use a spec of OpenAPI 3.0, 3.1 or 3.2, or of Swagger 2.';
  if (version === undefined) {
    throw new Problem(`${source.name} is not an OpenAPI spec: it has no openapi or swagger field`, {
      hint,
    });
  }
  if (!/^[23](?:\.|$)/.test(version)) {
    throw new Problem(`${source.name} is of an unsupported version, ${excerpt(version, 20)}`, { hint });
  }
  if (!isMembers(root.get('paths'))) {
    throw new Problem(`${source.name} has no paths, so there is nothing to validate`);
  }
  return references;
}

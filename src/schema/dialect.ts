// Where the drafts of JSON Schema and the versions of OpenAPI differ. Other differences are harmless
// to accept everywhere, such as both spellings of `exclusiveMinimum`.
import type { SchemaNode } from './node.ts';

export interface SchemaDialect {
  idKeyword: 'id' | '$id';
  /** What stands beside a `$ref` is not checked. */
  ignoresRefSiblings: boolean;
  /** Has the keywords that came with draft 2019-09 and later. */
  has2019Keywords: boolean;
  /** Has `discriminator`, and its schemas describe responses, which lack what is `writeOnly`. */
  isOpenApi: boolean;
}

export const LATEST: SchemaDialect = {
  idKeyword: '$id',
  ignoresRefSiblings: false,
  has2019Keywords: true,
  isOpenApi: false,
};

// Draft 7 says to ignore what is beside a `$ref`. It is checked all the same: whoever wrote it meant it,
// and suites rely on it.
const DRAFT_7: SchemaDialect = { ...LATEST, has2019Keywords: false };
const DRAFT_6: SchemaDialect = { ...DRAFT_7, ignoresRefSiblings: true };
const DRAFT_4: SchemaDialect = { ...DRAFT_6, idKeyword: 'id' };
const OPENAPI_3_1: SchemaDialect = { ...LATEST, isOpenApi: true };
const OPENAPI_3_0: SchemaDialect = { ...OPENAPI_3_1, ignoresRefSiblings: true };

/** The `3.0.3` or `2.0` of an OpenAPI or Swagger document. YAML reads a bare `2.0` as a number. */
export function openApiVersion(root: SchemaNode): string | undefined {
  const version = root.get('openapi') ?? root.get('swagger');
  if (typeof version === 'number') return version.toFixed(1);
  return typeof version === 'string' ? version : undefined;
}

/** Undefined if the file names none, or one that is not known. */
export function declaredDialect(root: SchemaNode): SchemaDialect | undefined {
  const version = openApiVersion(root);
  if (version !== undefined) return /^(?:2|3\.0)/.test(version) ? OPENAPI_3_0 : OPENAPI_3_1;
  const draft = root.text('$schema') ?? '';
  if (draft.includes('draft-04')) return DRAFT_4;
  if (draft.includes('draft-06')) return DRAFT_6;
  if (draft.includes('draft-07')) return DRAFT_7;
  if (draft.includes('spec.openapis.org/oas/3')) return OPENAPI_3_1;
  return /2019-09|2020-12|json-schema\.org\/schema/.test(draft) ? LATEST : undefined;
}

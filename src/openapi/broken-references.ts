// Finds a `$ref` that leads nowhere before any request is sent.
import { holdsData, holdsNames } from '../schema/keywords.ts';
import type { SchemaNode } from '../schema/node.ts';
import type { References } from '../schema/references.ts';
import type { Operation } from './operations.ts';

/** Besides those of schemas, the objects whose members' names are the author's. */
const NAMING = new Set(['responses', 'headers']);
const WRITTEN_POINTER = /\$ref["']?\s*:\s*["']#[^"'\n]*/g;
const UNUSED = new Set(['callbacks', 'links']);

function isRead(key: string, parentKey: string): boolean {
  if (NAMING.has(parentKey) || holdsNames(parentKey)) return true;
  return !holdsData(key, parentKey) && !UNUSED.has(key) && !key.startsWith('x-');
}

/** Whether all the pointers in a file's text lead somewhere, which is far quicker to learn than where they are used. */
function allPointersResolve(root: SchemaNode, references: References): boolean {
  const written = new Set(root.file.source.text.match(WRITTEN_POINTER));
  return [...written].every((text) => references.find(root, text.slice(text.indexOf('#') + 1)));
}

/**
 * Throws for the first that these operations lead to. A reference to another file is left until a
 * response needs it, since a spec may have thousands of files.
 */
export function checkReferences(operations: Operation[], references: References): void {
  const starts = operations.flatMap(({ node, pathParameters }) =>
    pathParameters ? [pathParameters, node] : node,
  );
  const roots = new Set(starts.map((node) => node.root()));
  if ([...roots].every((root) => allPointersResolve(root, references))) return;
  const seen = new Set<unknown>();
  const waiting = starts.reverse();
  for (let node = waiting.pop(); node; node = waiting.pop()) {
    const { value } = node;
    if (typeof value !== 'object' || value === null || seen.has(value)) continue;
    seen.add(value);
    if (node.text('$ref')?.startsWith('#')) waiting.push(references.resolve(node.child('$ref')));
    for (const key of Object.keys(value)) {
      if (typeof node.get(key) === 'object' && isRead(key, node.key)) waiting.push(node.child(key));
    }
  }
}

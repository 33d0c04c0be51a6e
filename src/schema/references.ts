// Finds what a `$ref` names. Another file is read when a reference first leads to it, and the network never.
import { readFileSync, statSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { Problem } from '../model/diagnostic.ts';
import { pointerSteps } from '../model/json-document.ts';
import { fileErrorReason } from '../support/errors.ts';
import { cached, lazy } from '../support/lazy.ts';
import { excerpt, percentDecode, splitOnce, withForwardSlashes } from '../support/text.ts';
import { declaredDialect, LATEST, type SchemaDialect } from './dialect.ts';
import { checkDocumentSize, SchemaFile } from './file.ts';
import { Identifiers } from './identifiers.ts';
import { metaSchema } from './keywords.ts';
import { SchemaNode } from './node.ts';

const META_SCHEMA_URL = /^https?:\/\/json-schema\.org\/(?:draft-0[467]|draft\/20(?:19-09|20-12))\/schema$/;
const MAX_REF_CHAIN = 100;

const rootOf = (file: SchemaFile): SchemaNode => new SchemaNode(file, file.value);
const metaSchemaRoot = lazy(() =>
  rootOf(new SchemaFile('the meta-schema', 'meta:/', Buffer.from(JSON.stringify(metaSchema())))),
);

/** Throws a problem whose message is the reason alone. */
export function readSchemaFile(path: string, name: string, pathFromFirst?: string): SchemaFile {
  let bytes: Buffer;
  try {
    const stats = statSync(path);
    // A device or a pipe may never end.
    if (!stats.isFile() && !stats.isDirectory()) throw new Problem('it is not a regular file');
    checkDocumentSize(stats.size);
    bytes = readFileSync(path);
  } catch (error) {
    throw error instanceof Problem ? error : new Problem(fileErrorReason(error));
  }
  return new SchemaFile(name, pathToFileURL(path).href, bytes, pathFromFirst);
}

/** A reference that cannot be followed. */
export class BrokenReference extends Problem {
  constructor(written: SchemaNode, reason: string, hint?: string) {
    super(`the reference to ${excerpt(String(written.value), 200)} at ${written.place()} ${reason}`, {
      hint,
    });
  }
}

export class References {
  readonly root: SchemaNode;
  readonly identifiers = new Identifiers((node) => this.dialectOf(node));
  private readonly dialects = new Map<SchemaFile, SchemaDialect>();
  private readonly targets = new Map<SchemaNode, SchemaNode>();
  /** A spec that came from a server has no folder, and can name no file. */
  private readonly folder: string | undefined;

  constructor(file: SchemaFile) {
    this.root = this.add(file);
    this.folder = file.url.startsWith('file:') ? dirname(fileURLToPath(file.url)) : undefined;
  }

  /** A file that names no dialect has that of the first file. */
  dialectOf({ file }: SchemaNode): SchemaDialect {
    return cached(
      this.dialects,
      file,
      () => declaredDialect(rootOf(file)) ?? declaredDialect(this.root) ?? LATEST,
    );
  }

  /** What this string names, seen from where it is written. Throws a `BrokenReference`. */
  resolve(written: SchemaNode): SchemaNode {
    return cached(this.targets, written, () => {
      const [address, fragment = ''] = splitOnce(String(written.value), '#');
      const resource = address === '' ? this.identifiers.resourceOf(written) : this.open(address, written);
      // Generators leave an `$id` on a schema and go on writing pointers from the top of the document.
      const fromTop = (): SchemaNode | undefined => this.find(written.root(), fragment);
      const target = this.find(resource, fragment) ?? (address === '' ? fromTop() : undefined);
      if (target) return target;
      throw new BrokenReference(written, 'leads nowhere', 'Correct the $ref, or add what it names.');
    });
  }

  /** The node itself, or what its chain of `$ref` ends at. */
  follow(start: SchemaNode): SchemaNode {
    let node = start;
    for (let count = 0; node.text('$ref') !== undefined; count++) {
      if (count > MAX_REF_CHAIN) throw new BrokenReference(start.child('$ref'), 'leads in a circle');
      node = this.resolve(node.child('$ref'));
    }
    return node;
  }

  /** What a JSON Pointer or an anchor's name leads to. */
  find(resource: SchemaNode, fragment: string): SchemaNode | undefined {
    if (fragment === '') return resource;
    if (!/^(?:\/|%2f)/i.test(fragment)) return this.identifiers.anchor(resource, percentDecode(fragment));
    // Some generators do not escape a name that holds a percent sign.
    for (const pointer of [percentDecode(fragment), fragment]) {
      const node = pointerSteps(pointer).reduce((parent, key) => parent.child(key), resource);
      if (node.value !== undefined) return node;
    }
    return undefined;
  }

  private add(file: SchemaFile): SchemaNode {
    const root = rootOf(file);
    this.identifiers.add(root);
    return root;
  }

  private open(address: string, written: SchemaNode): SchemaNode {
    const url = this.identifiers.absolute(address, written);
    const known = this.identifiers.resource(url);
    if (known) return known;
    if (META_SCHEMA_URL.test(url)) return metaSchemaRoot();
    if (this.folder === undefined) {
      const hint = 'A spec from a URL can name no file and no other address. Serve it as one file.';
      throw new BrokenReference(written, 'leaves the spec', hint);
    }
    const local = this.localUrl(address, url, written);
    if (!local.startsWith('file:///')) {
      throw new BrokenReference(
        written,
        'is not a local file',
        'Save it beside this one: only local $ref is followed.',
      );
    }
    return this.identifiers.resource(local) ?? this.read(local, this.folder, written);
  }

  /** Under an `$id` or `$self`, a relative `$ref` resolves to that address; it still means the file beside this one. */
  private localUrl(address: string, url: string, written: SchemaNode): string {
    if (url.startsWith('file:') && written.root().get('$self') === undefined) return url;
    const ownFolder = /^(?:https?|file):.*\//.exec(this.identifiers.absolute('', written))?.[0];
    const path = ownFolder && url.startsWith(ownFolder) ? url.slice(ownFolder.length) : address;
    return URL.canParse(path, written.file.url) ? new URL(path, written.file.url).href : url;
  }

  private read(url: string, folder: string, written: SchemaNode): SchemaNode {
    try {
      const path = fileURLToPath(url);
      const fromFirst = relative(folder, path);
      const name = join(dirname(this.root.file.source.name), fromFirst);
      return this.add(readSchemaFile(path, withForwardSlashes(name), withForwardSlashes(fromFirst)));
    } catch (error) {
      const reason = error instanceof Problem ? error.message : 'it is not a valid path';
      throw new BrokenReference(written, `cannot be read: ${reason}`);
    }
  }
}

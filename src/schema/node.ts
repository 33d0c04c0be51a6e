import { inferValue, type Value } from '../model/value.ts';
import { cached } from '../support/lazy.ts';
import type { SchemaFile } from './file.ts';

export type Members = Record<string, unknown>;

export function isMembers(value: unknown): value is Members {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A value of a file, which knows its place. The same place is always the same object. */
export class SchemaNode {
  private known: Map<string, SchemaNode> | undefined;

  constructor(
    readonly file: SchemaFile,
    readonly value: unknown,
    readonly parent?: SchemaNode,
    readonly key: string = '',
  ) {}

  /** The member's own value: undefined if there is none, whatever this node is. */
  get(key: string): unknown {
    const { value } = this;
    const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
    return has ? (value as Members)[key] : undefined;
  }

  text(key: string): string | undefined {
    const value = this.get(key);
    return typeof value === 'string' ? value : undefined;
  }

  /** The strings in the list of this name. */
  texts(key: string): string[] {
    const value = this.get(key);
    return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];
  }

  child(key: string): SchemaNode {
    this.known ??= new Map();
    return cached(this.known, key, () => new SchemaNode(this.file, this.get(key), this, key));
  }

  /** The members of an object, or the items of a list. */
  children(): SchemaNode[] {
    const { value } = this;
    return typeof value === 'object' && value !== null
      ? Object.keys(value).map((key) => this.child(key))
      : [];
  }

  /** This node and those around it, from the inside out. */
  lineage(): SchemaNode[] {
    const nodes: SchemaNode[] = [this];
    for (let node = this.parent; node; node = node.parent) nodes.push(node);
    return nodes;
  }

  root(): SchemaNode {
    return this.lineage().at(-1) as SchemaNode;
  }

  /** Such as `openapi.yaml:42`. In a file of one line, the pointer takes the place of the line. */
  place(): string {
    const { file } = this;
    return (
      file.source.name + (file.isOneLine() && this.parent ? this.pointer() : `:${file.lineOf(this.keys())}`)
    );
  }

  /** The pointer, after the file's path if this is not the first file. It does not change when lines move. */
  address(): string {
    return this.file.pathFromFirst + this.pointer();
  }

  /** The value, with the digits that the file has for each number that a double would change. */
  exactValue(): Value {
    const { value } = this;
    if (Array.isArray(value)) return this.children().map((item) => item.exactValue());
    if (isMembers(value))
      return Object.fromEntries(this.children().map((each) => [each.key, each.exactValue()]));
    if (typeof value !== 'number' || Number.isSafeInteger(value)) return value as Value;
    return inferValue(this.file.textOf(this.keys()) ?? String(value));
  }

  /** Such as `#/components/schemas/Order`. */
  pointer(): string {
    const steps = this.keys().map((key) => key.replaceAll('~', '~0').replaceAll('/', '~1'));
    return ['#', ...steps].join('/');
  }

  private keys(): string[] {
    return this.lineage()
      .slice(0, -1)
      .map((node) => node.key)
      .reverse();
  }
}

// The names that schemas give themselves: `$id`, `$self` and anchors. A resource is a file, or a schema with an `$id`.
import { cached } from '../support/lazy.ts';
import { splitOnce } from '../support/text.ts';
import type { SchemaDialect } from './dialect.ts';
import { holdsData } from './keywords.ts';
import type { SchemaNode } from './node.ts';

/** The name under which `$recursiveAnchor` is kept among the dynamic anchors. */
export const RECURSIVE_ANCHOR = '';

type Anchors = Map<string, SchemaNode>;

export class Identifiers {
  private readonly resources = new Map<string, SchemaNode>();
  private readonly anchors = new Map<SchemaNode, Anchors>();
  private readonly dynamicAnchors = new Map<SchemaNode, Anchors>();
  /** Most specs use pointers alone, so a file is searched only once a name is asked for. */
  private readonly unsearched: SchemaNode[] = [];

  constructor(private readonly dialectOf: (node: SchemaNode) => SchemaDialect) {}

  add(root: SchemaNode): void {
    this.resources.set(root.file.url, root);
    this.unsearched.push(root);
  }

  resourceOf(node: SchemaNode): SchemaNode {
    let resource = node;
    while (resource.parent && this.addressOf(resource) === '') resource = resource.parent;
    return resource;
  }

  /** An address as seen from this node. */
  absolute(address: string, from: SchemaNode): string {
    const addresses = from.lineage().map((node) => this.addressOf(node));
    let url = from.file.url;
    for (const step of [...addresses.reverse(), address]) {
      if (step !== '') url = URL.canParse(step, url) ? new URL(step, url).href : step;
    }
    return url;
  }

  resource(url: string): SchemaNode | undefined {
    this.search();
    return this.resources.get(url);
  }

  anchor(resource: SchemaNode, name: string): SchemaNode | undefined {
    this.search();
    return this.anchors.get(resource)?.get(name);
  }

  dynamicAnchorsOf(resource: SchemaNode): Anchors | undefined {
    if (!resource.file.hasDynamicAnchors()) return undefined;
    this.search();
    return this.dynamicAnchors.get(resource);
  }

  private idOf(node: SchemaNode): string {
    const { idKeyword, ignoresRefSiblings, isOpenApi } = this.dialectOf(node);
    const self = isOpenApi && !node.parent ? node.text('$self') : undefined;
    if (self !== undefined) return self;
    const isIgnored = ignoresRefSiblings && node.parent && node.get('$ref') !== undefined;
    return isIgnored ? '' : (node.text(idKeyword) ?? '');
  }

  private addressOf(node: SchemaNode): string {
    return splitOnce(this.idOf(node), '#')[0];
  }

  private search(): void {
    const waiting = this.unsearched;
    for (let node = waiting.pop(); node; node = waiting.pop()) {
      this.register(node);
      for (const child of node.children()) {
        if (typeof child.value === 'object' && !holdsData(child.key, node.key)) waiting.push(child);
      }
    }
  }

  private register(node: SchemaNode): void {
    const [address, fragment] = splitOnce(this.idOf(node), '#');
    if (address !== '') cached(this.resources, this.absolute('', node), () => node);
    const dynamic = node.get('$recursiveAnchor') === true ? RECURSIVE_ANCHOR : node.text('$dynamicAnchor');
    const put = (table: Map<SchemaNode, Anchors>, name: string): void => {
      cached(table, this.resourceOf(node), (): Anchors => new Map()).set(name, node);
    };
    for (const name of [fragment, node.text('$anchor'), dynamic]) {
      if (name) put(this.anchors, name);
    }
    if (dynamic !== undefined) put(this.dynamicAnchors, dynamic);
  }
}

// XPath 1.0. The XML parser never loads an external entity or DTD: it has no code to do so.
import { DOMParser, type Document, type Element, type Node } from '@xmldom/xmldom';
import xpath from 'xpath';
import { Problem } from '../../model/diagnostic.ts';
import { NodeSet, type Value } from '../../model/value.ts';
import { errorMessage } from '../../support/errors.ts';
import { cached } from '../../support/lazy.ts';
import { parseHtml } from './html.ts';
import { withinTimeLimit } from '../../model/time-limit.ts';

interface XPathResult {
  size?: number;
  num?: number;
  b?: boolean;
  stringValue(): string;
}

interface Compiled {
  evaluate(options: { node: Document; namespaces: (prefix: string) => string }): XPathResult;
}

function parseXml(text: string): Document | undefined {
  try {
    return new DOMParser({ onError: (): void => undefined }).parseFromString(text.trimStart(), 'text/xml');
  } catch {
    return undefined;
  }
}

type Numbered = Node & { documentOrder: number };

function compareByNumber(this: Numbered, other: Numbered): number {
  return other.documentOrder < this.documentOrder
    ? this.DOCUMENT_POSITION_PRECEDING
    : this.DOCUMENT_POSITION_FOLLOWING;
}

/** XPath sorts its node sets, and the DOM's own comparison walks the siblings each time: minutes for a long list. */
function numberNodes(document: Document): Document {
  let documentOrder = 0;
  for (let pending: Node[] = [document], node; (node = pending.pop());) {
    for (const each of [node, ...Array.from((node as Element).attributes ?? [])]) {
      Object.assign(each, { documentOrder: documentOrder++, compareDocumentPosition: compareByNumber });
    }
    for (let child = node.lastChild; child; child = child.previousSibling) pending.push(child);
  }
  return document;
}

/** Undefined if the text is not XML. Any text is HTML. */
export function parseMarkup(text: string, isHtml: boolean): Promise<Document | undefined> {
  if (text.trim() === '') return Promise.resolve(undefined);
  return withinTimeLimit('parsing the body', () => () => {
    const document = isHtml ? parseHtml(text) : parseXml(text);
    return document && numberNodes(document);
  });
}

export function compileXPath(expression: string): Compiled {
  try {
    return (xpath as unknown as { parse(expression: string): Compiled }).parse(expression);
  } catch {
    throw new Problem('this is not a valid XPath 1.0 expression');
  }
}

/** The prefixes that the document declares anywhere, and `_` for its first default namespace. */
function namespaceOf(document: Document, prefix: string): string {
  const attribute = prefix === '_' ? 'xmlns' : `xmlns:${prefix}`;
  if (prefix === 'xml') return 'http://www.w3.org/XML/1998/namespace';
  const root = document.documentElement;
  const declaring = root?.hasAttribute(attribute)
    ? root
    : Array.from(document.getElementsByTagName('*')).find((element) => element.hasAttribute(attribute));
  const namespace = declaring?.getAttribute(attribute);
  if (!namespace) throw new Problem(`the document declares no namespace for the prefix ${prefix}`);
  return namespace;
}

export function selectXPath(document: Document, expression: string): Promise<Value> {
  const compiled = compileXPath(expression);
  const known = new Map<string, string>();
  const namespaces = (prefix: string): string => cached(known, prefix, () => namespaceOf(document, prefix));
  return withinTimeLimit('the XPath', () => (): Value => {
    try {
      const result = compiled.evaluate({ node: document, namespaces });
      if (result.size !== undefined) return new NodeSet(result.size);
      return result.num ?? result.b ?? result.stringValue();
    } catch (error) {
      throw error instanceof Problem ? error : new Problem(`the XPath failed: ${errorMessage(error)}`);
    }
  });
}

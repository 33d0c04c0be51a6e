import { DOMImplementation, type Document, type Node } from '@xmldom/xmldom';
import { parse, type DefaultTreeAdapterMap } from 'parse5';

type HtmlNode = DefaultTreeAdapterMap['childNode'];
type HtmlElement = DefaultTreeAdapterMap['element'];

/** A browser adds these where the page has none. XPaths written for Hurl, which does not, skip them. */
function isImplied(element: HtmlElement): boolean {
  if (element.sourceCodeLocation) return false;
  return element.tagName === 'tbody' || (element.tagName === 'head' && element.childNodes.length === 0);
}

/** Parses as a browser does, into a tree without namespaces, so that `//div` needs no prefix. */
export function parseHtml(text: string): Document {
  const document = new DOMImplementation().createDocument(null, '');
  // A browser would also move the line breaks after </body> into the body.
  const page = parse(text.trimEnd().replace(/(<\/body>)\s*(<\/html>)$/i, '$1$2'), {
    sourceCodeLocationInfo: true,
    scriptingEnabled: false,
  });
  const pending: [HtmlNode[], Node][] = [[page.childNodes, document]];
  const copy = (node: HtmlNode, parent: Node): void => {
    if ('value' in node) parent.appendChild(document.createTextNode(node.value));
    else if ('data' in node) parent.appendChild(document.createComment(node.data));
    else if ('tagName' in node) {
      const children = 'content' in node ? node.content.childNodes : node.childNodes;
      if (isImplied(node)) return children.forEach((child) => copy(child, parent));
      const element = document.createElement(validName(node.tagName));
      for (const { name, value } of node.attrs) element.setAttribute(validName(name), value);
      pending.push([children, parent.appendChild(element)]);
    }
  };
  for (let next = pending.pop(); next; next = pending.pop()) {
    for (const node of next[0]) copy(node, next[1]);
  }
  return document;
}

/** HTML allows names, such as `@click`, that an XML tree refuses. */
function validName(name: string): string {
  return name.replace(/^[^A-Za-z_:]|[^\w:.-]/g, '_');
}

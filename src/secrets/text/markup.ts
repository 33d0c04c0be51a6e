// Reads XML, HTML and the parts of a multipart body.
import { CUT_MARK } from '../../support/text.ts';
import { withoutEntities } from '../escapes.ts';
import type { Label } from '../finding.ts';
import type { NameAt, Scanner } from './scanner.ts';

const TAG = /<(\/?)(?:[\w.-]{1,50}:)?([\w.-]{1,100})([^<>]*)>?/y;
const OPENING = /<(?:[\w.-]{1,50}:)?$/;
const ATTRIBUTE = /\s([\w:.-]{1,100})\s*=\s*(?:"([^"]*)|'([^']*)|([^\s"'>]+))/dg;
const VALUE_ATTRIBUTE = /^(?:value|content)$/i;
const NAMING_ATTRIBUTE = /\s(?:name|key|id|type|property)\s*=\s*["']?$/i;
const NAMING_ELEMENT = /<(?:\w+:)?(?:name|key)>$/i;
const VALUE_ELEMENT = /<\/[\w:]+>\s*(?=<(?:\w+:)?(?:value|string)[\s>])/iy;
const PART_HEADERS = /"?[^\r\n]{0,300}(?:\r?\n[\w-]+:[^\r\n]{0,300}){0,5}\r?\n\r?\n/y;
/** The content of these elements is not the value of their `name` attribute. */
const HTML_LAYOUT = /^(?:input|meta|a|div|span|p|form|label|button|section|script|h\d)$/i;
const CDATA = '<![CDATA[';
const LOOK_BACK = 4000;

function addTrimmed(scanner: Scanner, start: number, end: number, label: Label | undefined): void {
  const written = scanner.text.slice(start, end);
  scanner.add(end - written.trimStart().length, written.trim(), label, withoutEntities);
}

function indexOrEnd(text: string, sought: string, from: number): number {
  const index = text.indexOf(sought, from);
  return index < 0 ? text.length : index;
}

/** Reads a tag's `value`, which has the tag's label, and the attributes that have labels of their own. */
function readAttributes(scanner: Scanner, tag: RegExpExecArray, label: Label | undefined): void {
  for (const attribute of tag[0].matchAll(ATTRIBUTE)) {
    const name = attribute[1] ?? '';
    const range = attribute.indices?.slice(2).find((each) => each !== undefined) ?? [0, 0];
    const own = VALUE_ATTRIBUTE.test(name) ? label : scanner.names.ofField(name);
    addTrimmed(scanner, tag.index + range[0], tag.index + range[1], own);
  }
}

/** Whether the tag opens an element, which `Bearer <token>` in a message does not. */
function hasContent(scanner: Scanner, tag: RegExpExecArray): boolean {
  const { text, unclosed } = scanner;
  const name = /^<([\w:.-]+)/.exec(tag[0])?.[1] ?? '';
  if (tag[0].endsWith('/>') || unclosed.has(name)) return false;
  if (text.includes(`</${name}`, tag.index) || text.includes(CUT_MARK, tag.index)) return true;
  unclosed.add(name);
  return false;
}

/** Reads every value in the element that this tag opens, at any depth. Returns the index after it. */
function readContent(scanner: Scanner, opening: RegExpExecArray, label: Label): number {
  const { text, names } = scanner;
  readAttributes(scanner, opening, label);
  let at = opening.index + opening[0].length;
  const labels: (Label | undefined)[] = hasContent(scanner, opening) ? [label] : [];
  while (labels.length > 0 && at < text.length) {
    const tag = scanner.match(TAG, at);
    if (tag) {
      const inner = names.ofMember(labels.at(-1), tag[2] ?? '');
      if (tag[1]) labels.pop();
      else if (!tag[0].endsWith('/>')) labels.push(inner);
      readAttributes(scanner, tag, inner);
      at += tag[0].length;
      if (tag[1] && tag[2] === opening[2]) break;
    } else if (text.startsWith(CDATA, at)) {
      const end = indexOrEnd(text, ']]>', at);
      scanner.add(at + CDATA.length, text.slice(at + CDATA.length, end), labels.at(-1));
      at = end + ']]>'.length;
    } else {
      const end = indexOrEnd(text, '<', at + 1);
      addTrimmed(scanner, at, end, labels.at(-1));
      at = end;
    }
  }
  return at;
}

/** Reads `<password>…</password>`, and `<name>password</name><value>…</value>`. */
export function readElement(scanner: Scanner, { start, end, label }: NameAt): number | undefined {
  const before = scanner.before(start, 60);
  const opening = OPENING.exec(before)?.[0];
  let tagStart: number | undefined;
  if (opening) tagStart = start - opening.length;
  else if (NAMING_ELEMENT.test(before)) tagStart = scanner.skip(VALUE_ELEMENT, end);
  const tag = tagStart === undefined ? null : scanner.match(TAG, tagStart);
  return tag ? readContent(scanner, tag, label) : undefined;
}

/** Reads `<input name="password" value="…">`, `<entry key="password">…</entry>`, and a part with that name. */
export function readNamedByAttribute(scanner: Scanner, { start, end, label }: NameAt): number | undefined {
  if (!NAMING_ATTRIBUTE.test(scanner.before(start, 20))) return undefined;
  if (/form-data; *name="?$/i.test(scanner.before(start, 30))) {
    const partStart = scanner.skip(PART_HEADERS, end);
    if (partStart === undefined) return undefined;
    const partEnd = indexOrEnd(scanner.text, '\n--', partStart - 1);
    scanner.add(partStart, scanner.text.slice(partStart, partEnd).trimEnd(), label);
    return partEnd;
  }
  const before = scanner.before(start, LOOK_BACK);
  const tag = scanner.match(TAG, start - before.length + Math.max(0, before.lastIndexOf('<')));
  if (!tag || tag.index + tag[0].length < end) return undefined;
  const isField = /^(?:name|key)\s*=/i.test(NAMING_ATTRIBUTE.exec(before.slice(-20))?.[0].trim() ?? '');
  if (isField && !HTML_LAYOUT.test(tag[2] ?? '')) return readContent(scanner, tag, label);
  readAttributes(scanner, tag, label);
  return tag.index + tag[0].length;
}

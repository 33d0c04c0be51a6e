// A JSON or YAML file that holds schemas. Where a value stands in its text is worked out only for a message.
import { YAMLException } from 'js-yaml';
import { parse as parseSlowly } from 'lossless-json';
import { Problem } from '../model/diagnostic.ts';
import { Source } from '../model/source.ts';
import { decodeFile } from '../support/charset.ts';
import { errorMessage } from '../support/errors.ts';
import { endOfJsonValue } from '../support/json-text.ts';
import { cached, lazy } from '../support/lazy.ts';
import { formatSize } from '../support/units.ts';
import { outlineOfYaml, parseYaml, parseYamlAsText, type Outline } from './yaml.ts';

export const MAX_DOCUMENT_BYTES = 64 * 2 ** 20;

export function checkDocumentSize(size: number): void {
  if (size > MAX_DOCUMENT_BYTES) {
    throw new Problem(`it is larger than the limit of ${formatSize(MAX_DOCUMENT_BYTES)}`);
  }
}

/** The index of the next name, value or closing bracket. */
function skipSeparators(text: string, start: number): number {
  const separators = /[\s,:]*/y;
  separators.lastIndex = start;
  return start + (separators.exec(text)?.[0].length ?? 0);
}

function outlineOfJson(text: string, start: number): Outline {
  const outline: Outline = new Map();
  const isObject = text[start] === '{';
  if (!isObject && text[start] !== '[') return outline;
  let offset = skipSeparators(text, start + 1);
  while (text[offset] !== '}' && text[offset] !== ']') {
    const keyEnd = isObject ? endOfJsonValue(text, offset) : offset;
    const key = isObject ? (JSON.parse(text.slice(offset, keyEnd)) as string) : String(outline.size);
    const valueStart = skipSeparators(text, keyEnd);
    outline.set(key, { offset, members: () => outlineOfJson(text, valueStart) });
    offset = skipSeparators(text, endOfJsonValue(text, valueStart));
  }
  return outline;
}

/** `JSON.parse` does not always say where it stopped. */
function invalidJson(source: Source): Problem {
  let position: string | undefined;
  try {
    parseSlowly(source.text, null, { onDuplicateKey: () => undefined });
  } catch (error) {
    position = /position (\d+)$/.exec(errorMessage(error))?.[1];
  }
  if (!position) return new Problem('it is not valid JSON');
  const { line, column } = source.locate(Number(position));
  return new Problem(`it is not valid JSON at line ${line}, column ${column}`);
}

function readYaml(text: string): unknown {
  try {
    return parseYaml(text, MAX_DOCUMENT_BYTES);
  } catch (error) {
    if (error instanceof RangeError) throw new Problem('it is nested too deeply');
    if (!(error instanceof YAMLException)) throw error;
    const place = error.mark ? ` at line ${error.mark.line + 1}` : '';
    throw new Problem(`it is not valid YAML${place}: ${error.reason}`);
  }
}

interface Parsed {
  value: unknown;
  outline: () => Outline;
  /** Parses again, with each number left as text. */
  asText: () => unknown;
}

function parse(source: Source): Parsed {
  const { name, text } = source;
  const start = text.search(/\S/);
  if (start < 0) throw new Problem('it is empty');
  if (text[start] === '<') {
    throw new Problem('it is HTML or XML, not JSON or YAML', {
      hint: 'Name the spec itself, not a page that shows it or asks for a login.',
    });
  }
  if (text[start] === '{' || text[start] === '[') {
    try {
      return {
        value: JSON.parse(text) as unknown,
        outline: () => outlineOfJson(text, start),
        asText: () =>
          parseSlowly(text, null, { parseNumber: String, onDuplicateKey: ({ newValue }) => newValue }),
      };
    } catch {
      if (!/\.ya?ml$/i.test(name)) throw invalidJson(source);
    }
  }
  return { value: readYaml(text), outline: () => outlineOfYaml(text), asText: () => parseYamlAsText(text) };
}

export class SchemaFile {
  readonly value: unknown;
  readonly source: Source;
  readonly hasDynamicAnchors = lazy(() => /\$(?:dynamic|recursive)Anchor/.test(this.source.text));
  readonly isOneLine = lazy(() => !this.source.text.trim().includes('\n'));
  private readonly asText: () => unknown;
  private readonly outline: () => Outline;
  private readonly outlines = new Map<object, Outline>();

  /** Throws a problem whose message is the reason alone. */
  constructor(
    name: string,
    /** What its relative references start from. */
    readonly url: string,
    bytes: Buffer,
    /** Its path from the folder of the file that the user named. It is empty for that file itself. */
    readonly pathFromFirst: string = '',
  ) {
    checkDocumentSize(bytes.length);
    this.source = new Source(name, decodeFile(bytes));
    const { value, outline, asText } = parse(this.source);
    this.value = value;
    this.outline = lazy(outline);
    this.asText = lazy(asText);
  }

  /** The number at these keys, as it is written. */
  textOf(keys: string[]): string | undefined {
    const found = keys.reduce(
      (value, key) => (value as Record<string, unknown> | undefined)?.[key],
      this.asText(),
    );
    return typeof found === 'string' ? found : undefined;
  }

  /** The line of the value at these keys. For one inside a YAML alias, that of the alias. */
  lineOf(keys: string[]): number {
    let outline = this.outline();
    let offset = 0;
    for (const key of keys) {
      const member = outline.get(key);
      if (!member) break;
      offset = member.offset;
      outline = cached(this.outlines, member, member.members);
    }
    return this.source.locate(offset).line;
  }
}

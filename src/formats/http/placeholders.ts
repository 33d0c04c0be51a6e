// Reads the {{placeholders}} of one request. This is the one place that decides where a name gets its value:
// from the run's inputs, then from a script, then from the file, then from the environment.
import { REQUEST_BODY } from '../../model/check.ts';
import { Problem, withSpan } from '../../model/diagnostic.ts';
import { MAX_FILE_BYTES } from '../../model/limits.ts';
import type { Span } from '../../model/source.ts';
import { literalTemplate, type Placeholder, type Template } from '../../model/template.ts';
import { cached } from '../../support/lazy.ts';
import { percentEncode } from '../../support/text.ts';
import { spanOf, warn, type Line } from '../line.ts';
import type { Definition } from './blocks.ts';
import { addChain, isChain } from './chaining.ts';
import type { EnvironmentValue } from './environment.ts';
import { findGenerator, FRESH_VALUE_NAMES, type Generator } from './fresh-values.ts';
import { readMember } from './members.ts';
import { addNeed, nearestAbove, type FileScope, type Request } from './sections.ts';
import { readOutsideVariable, refuseSystemVariable } from './system-variables.ts';
import { TemplateWriter, UNKNOWN, type Syntax } from './template-writer.ts';

const PLACEHOLDER = /\{\{([^{}\n]+)\}\}/g;
const NAME = /^[\p{L}\p{N}_][^\s()"']*$/u;
const MOST_DEPTH = 100;
const MOST_PLACEHOLDERS = 100_000;

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\\': '\\' };

export class PlaceholderReader {
  /** The names that the request sets itself before it is sent. */
  readonly ownNames = new Set<string>();
  /** The variables that are being expanded, outermost first. */
  private readonly expanding: string[] = [];
  /** A fresh value in a variable is the same wherever one request uses that variable. */
  private readonly generators = new Map<string, Generator>();
  private count: number = 0;

  constructor(
    private readonly request: Request,
    private readonly file: FileScope,
    private readonly isCleanup: boolean,
  ) {}

  read(line: Line, syntax: Syntax = 'text'): Template {
    const writer = new TemplateWriter(syntax);
    this.write(line, writer);
    return writer.toTemplate(spanOf(line));
  }

  /** `span` stands for every place in a text that is not in the request file. */
  write({ text, start }: Line, writer: TemplateWriter, span?: Span): void {
    const addText = (piece: string): void =>
      // Inside JSON, the escapes in a variable's value already mean the same.
      writer.addText(
        this.expanding.length > 0 && !span && writer.context !== 'json-string' ? unescape(piece) : piece,
      );
    let at = 0;
    for (const { 0: whole, 1: inner = '', index } of text.includes('{{') ? text.matchAll(PLACEHOLDER) : []) {
      addText(text.slice(at, index));
      at = index + whole.length;
      const place = span ?? { start: start + index, end: start + at };
      if (!this.writePlaceholder(inner.trim(), place, writer, index)) addText(whole);
    }
    addText(text.slice(at));
  }

  /** False if the text is not ours, as in a Handlebars template that a request uploads. */
  writePlaceholder(text: string, span: Span, writer: TemplateWriter, offset: number = 0): boolean {
    if (
      ++this.count > MOST_PLACEHOLDERS ||
      this.expanding.length > MOST_DEPTH ||
      writer.known.length > MAX_FILE_BYTES
    )
      throw new Problem('the variables of this request expand to too much text', {
        span,
        hint: 'Nest fewer variables in each other.',
      });
    if (text.startsWith('%')) this.writeComputed(text.slice(1).trim(), span, writer, percentEncode);
    else if (text.startsWith('$')) this.writeSystemVariable(text, span, writer, offset);
    else if (isChain(text))
      this.use(text, span, writer).unsetHint = addChain(text, span, this.request, this.file);
    else if (NAME.test(text)) this.writeVariable(text, span, writer);
    else if (/^(?:new |await )?[\w.]+\(/.test(text))
      this.refuse(
        'JavaScript in a placeholder is not supported',
        span,
        'Compute the value in a script, between < {% and %}.',
      );
    else return false;
    return true;
  }

  /** For a name that a script reads, and may do without. */
  useIfSet(name: string, span: Span): void {
    if (this.file.fileContext.input(name) !== undefined || this.ownNames.has(name)) return;
    this.addUse({ name, span, context: 'text', verbatim: '' });
  }

  lookUp(name: string, scope: 'file' | 'environment' | 'fresh', span: Span): Placeholder | undefined {
    if (scope === 'fresh') return { name, span, context: 'text', compute: findGenerator(...splitCall(name)) };
    const writer = new TemplateWriter('text');
    const definition = scope === 'file' ? this.definitionOf(name) : undefined;
    const value = scope === 'environment' ? this.file.environment.values.get(name) : undefined;
    const placeholder: Placeholder = { name, span, context: 'text', compute: (text) => text };
    if (definition) this.define(placeholder, definition, writer);
    else if (value) this.defineByEnvironment(placeholder, value, writer);
    return writer.toTemplate(span).parts.find((part) => typeof part !== 'string');
  }

  private writeVariable(name: string, span: Span, writer: TemplateWriter): void {
    const { fileContext, environment, setters } = this.file;
    const input = fileContext.input(name);
    const placeholder: Placeholder = { name, span, context: writer.context };
    // A clean-up removes the record that was made, so in its URL a captured id wins over an input.
    const namesRecord =
      this.isCleanup && ['url', 'parameter'].includes(writer.context) && /^\/|\/\/[^/]*\//.test(writer.known);
    if (input !== undefined && namesRecord && !this.ownNames.has(name))
      return writer.addDefined(this.addUse(placeholder), () => writer.addText(input));
    // These are not among the file's uses, so the planner gives them no other request's capture.
    if (input !== undefined || this.ownNames.has(name)) {
      const definition = input === undefined && !this.expanding.includes(name) && this.definitionOf(name);
      // A script may set its variable only in some cases.
      return definition
        ? this.define(placeholder, definition, writer)
        : writer.addPlaceholder(placeholder, input);
    }
    const setter = setters.get(name);
    const isExpanding = this.expanding.includes(name);
    const definition = isExpanding ? undefined : this.definitionOf(name);
    const value = this.expanding.includes(environmentKey(name)) ? undefined : environment.values.get(name);
    if (definition) {
      if (value) this.warnOfClash(definition, value);
      this.define(this.addUse(placeholder), definition, writer);
    } else if (value) this.defineByEnvironment(this.addUse(placeholder), value, writer);
    else if (setter)
      this.use(name, span, writer).unsetHint =
        `The script of [${setter.parsed.section.label}] gave it no value.`;
    else if (isExpanding || environment.values.has(name)) throw this.circular(name, span);
    else this.writeUndefined(name, span, writer);
  }

  private writeUndefined(name: string, span: Span, writer: TemplateWriter): void {
    const { fileContext, environment, setters } = this.file;
    const root = name.replace(/[.[].*/, '');
    if (
      root !== name &&
      (setters.has(root) || this.ownNames.has(root) || fileContext.input(root) !== undefined)
    )
      return this.writeComputed(root, span, writer, (json) => readMember(json, name, span));
    const having = [...environment.all].filter(([, values]) => values.has(name)).map(([each]) => each);
    const placeholder = this.use(name, span, writer);
    if (name === REQUEST_BODY) placeholder.unsetHint = `{{${name}}} works only in a # @set line.`;
    if (having.length === 0) return;
    const chosen = fileContext.settings.environment;
    placeholder.unsetHint = chosen
      ? `The environment ${chosen} does not have it. Add it there, or pass it as a variable.`
      : `Set http-environment to an environment that has it: ${having.join(', ')}.`;
  }

  private writeComputed(
    inner: string,
    span: Span,
    writer: TemplateWriter,
    compute: (text: string) => string,
  ): void {
    const own = new TemplateWriter('text');
    if (!this.writePlaceholder(inner, span, own)) return writer.addText(`{{%${inner}}}`);
    writer.addPlaceholder({
      name: inner,
      span,
      context: writer.context,
      definition: own.toTemplate(span),
      compute,
    });
  }

  private writeSystemVariable(text: string, span: Span, writer: TemplateWriter, offset: number): void {
    const [name, written] = splitCall(text);
    const { context } = writer;
    const shared = name === '$shared' && this.file.environment.shared.get(written);
    if (shared)
      return this.defineByEnvironment(
        { name: written, span, context, compute: (value) => value },
        shared,
        writer,
        name,
      );
    try {
      const generator = findGenerator(name, written);
      if (generator) {
        const variable = this.expanding.at(-1);
        const compute = variable
          ? cached(this.generators, `${offset} ${variable}`, () => () => generator())
          : (): string => generator();
        return writer.addPlaceholder({ name, span, context, compute });
      }
    } catch (error) {
      throw withSpan(error, span);
    }
    const outside = readOutsideVariable(name, written, this.file);
    if (outside && 'value' in outside) {
      const { value, isPrivate } = outside;
      const definition = literalTemplate(value, span);
      return writer.addPlaceholder(
        { name: outside.name, span, context, definition, compute: () => value, isPrivate },
        value,
      );
    }
    const { message, hint } = outside ?? refuseSystemVariable(name, written, FRESH_VALUE_NAMES);
    this.refuse(message, span, hint);
    writer.addPlaceholder({ name: text, span, context });
  }

  private define(placeholder: Placeholder, { value }: Definition, writer: TemplateWriter): void {
    this.expand(placeholder.name, placeholder, writer, () => this.write(value, writer));
  }

  private defineByEnvironment(
    placeholder: Placeholder,
    value: EnvironmentValue,
    writer: TemplateWriter,
    prefix: string = '',
  ): void {
    const { name, span } = placeholder;
    const key = prefix + environmentKey(name);
    if (this.expanding.includes(key)) throw this.circular(name, span);
    if (value.unsupported)
      this.refuse(`${value.unsupported} is not supported`, span, `Pass ${name} in the secrets input.`);
    placeholder.isPrivate = value.isPrivate;
    this.expand(key, placeholder, writer, () => this.write({ text: value.text, start: 0 }, writer, span));
  }

  private expand(key: string, placeholder: Placeholder, writer: TemplateWriter, write: () => void): void {
    this.expanding.push(key);
    try {
      writer.addDefined(placeholder, write);
    } finally {
      this.expanding.pop();
    }
  }

  private use(name: string, span: Span, writer: TemplateWriter): Placeholder {
    const placeholder = this.addUse({ name, span, context: writer.context });
    writer.addPlaceholder(placeholder, UNKNOWN);
    return placeholder;
  }

  private addUse(placeholder: Placeholder): Placeholder {
    const setter = this.file.setters.get(placeholder.name);
    if (setter && setter !== this.request) addNeed(this.request, setter, placeholder.span);
    this.request.parsed.uses.push(placeholder);
    return placeholder;
  }

  private definitionOf(name: string): Definition | undefined {
    return nearestAbove(this.file.definitions.get(name), this.request.start, ({ value }) => value.start);
  }

  private circular(name: string, span: Span): Problem {
    const names = this.expanding.map((key) => key.replace(/^.* /, ''));
    const path = [...names.slice(names.indexOf(name)), name];
    const through = path.length > 2 ? `: ${path.join(' → ')}` : '';
    return new Problem(`the variable ${name} refers to itself${through}`, {
      span,
      hint: 'Give one of them a value, or another name.',
    });
  }

  private warnOfClash({ name, value }: Definition, { text, file }: EnvironmentValue): void {
    if (value.text === text || value.text.includes(`{{${name}}}`) || this.file.clashes.has(name)) return;
    this.file.clashes.add(name);
    const hint = `The value in this file is used, as in VS Code and Visual Studio. JetBrains would take the other. Remove one, or pass ${name} as a variable.`;
    warn(
      this.request.parsed,
      new Problem(`${name} has another value in ${file}`, { span: spanOf(value), hint }),
    );
  }

  private refuse(message: string, span: Span, hint: string): void {
    this.request.refusal ??= new Problem(message, { span, hint });
  }
}

/** `$randomInt 1 5` or `$random.integer(1, 5)` as its name and its arguments. */
function splitCall(text: string): [string, string] {
  const name = text.replace(/[\s(].*/, '');
  return [name, text.slice(name.length).trim()];
}

const environmentKey = (name: string): string => `environment ${name}`;

const unescape = (text: string): string =>
  text.replace(/\\([nrt\\])/g, (_, letter: string) => ESCAPES[letter] as string);

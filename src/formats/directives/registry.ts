// The directives that all formats share: `#@name: value` in .barb, and the comment `# @name: value` elsewhere.
import { Problem } from '../../model/diagnostic.ts';
import type { Span } from '../../model/source.ts';
import { parseBoolean } from '../../support/text.ts';
import type { Dialect } from '../dialect.ts';
import { readHeaderLine } from '../header.ts';
import { spanOf, type Line } from '../line.ts';
import type { FileDirectives, RequestDirectives } from './finish.ts';
import { readFormField } from './form.ts';
import { readComputedValue } from './set.ts';
import { readBoolean, readEach, readEventCount, readPath, readPathTemplate, readTags } from './values.ts';

export interface DirectiveLine {
  value: Line;
  /** The whole line. */
  span: Span;
  dialect: Dialect;
}

interface DirectiveOf<Scope, Target> {
  scope: Scope;
  /** A comment is a directive only if its value matches this. Any other comment is prose. */
  valuePattern: RegExp;
  example: string;
  read(line: DirectiveLine, target: Target): void;
}

export type RequestDirective = DirectiveOf<'request', RequestDirectives>;
export type Directive = DirectiveOf<'file', FileDirectives> | RequestDirective;

const MAX_SET_LINES = 500;
const BOOLEAN = /^(?:true|false)$/i;

/** One word or quoted text with this ending, and not a URL. */
const pathEndingIn = (ending: string): string => `^(?!\\w+://)(?:\\S*${ending}|["'].*${ending}["'])$`;

const REQUEST_FILE = new RegExp(pathEndingIn('\\.(?:hurl|barb|http|rest)'), 'i');

function failOnRepeat(message: string, span: Span): never {
  throw new Problem(message, { span, hint: 'Remove one of the lines.' });
}

const TABLE: Record<string, Directive> = {
  needs: {
    scope: 'file',
    valuePattern: REQUEST_FILE,
    example: 'path',
    read({ value }, { parsed }) {
      parsed.needs.push({ path: readPath(value), span: spanOf(value), onlyIfSelected: false });
    },
  },
  cleanup: {
    scope: 'file',
    valuePattern: new RegExp(`${BOOLEAN.source}|${REQUEST_FILE.source}`, 'i'),
    example: 'true',
    read({ value }, { parsed }) {
      if (value.text === '')
        throw new Problem('cleanup takes the file whose data this one removes, or true', {
          span: spanOf(value),
        });
      const isOn = parseBoolean(value.text);
      if (isOn === undefined)
        parsed.needs.push({
          path: readPath(value),
          span: spanOf(value),
          onlyIfSelected: false,
          isUndone: true,
        });
      parsed.cleanup = isOn !== false || parsed.needs.some(({ isUndone }) => isUndone);
    },
  },
  login: {
    scope: 'request',
    valuePattern: BOOLEAN,
    example: 'true',
    read({ value }, { entry }) {
      entry.isLogin = readBoolean('login', value);
    },
  },
  tags: {
    scope: 'file',
    valuePattern: /^[^!,][^!]*$/,
    example: 'smoke, slow',
    read({ value }, { parsed }) {
      parsed.tags = [...new Set([...parsed.tags, ...readTags(value)])];
    },
  },
  safe: {
    scope: 'file',
    valuePattern: BOOLEAN,
    example: 'true',
    read({ value, span }, { parsed }) {
      parsed.safe = { value: readBoolean('safe', value), span };
    },
  },
  each: {
    scope: 'file',
    valuePattern: new RegExp(`${pathEndingIn('\\.(?:[ct]sv|json|txt)')}|^\\S+\\s+in\\s+(?:\\S+$|.*,)`, 'i'),
    example: 'rows.csv',
    read({ value, span }, { parsed }) {
      if (parsed.each) failOnRepeat('a file has one table', span);
      parsed.each = readEach(value);
    },
  },
  'share-header': {
    scope: 'file',
    valuePattern: /./,
    example: 'Name: value',
    read({ value, dialect }, { parsed }) {
      parsed.sharedHeaders.push(readHeaderLine(value, dialect));
    },
  },
  schema: {
    scope: 'request',
    valuePattern: new RegExp(pathEndingIn('\\.(?:json|ya?ml)(?:#.*)?'), 'i'),
    example: 'order.schema.json',
    read({ value, span, dialect }, { entry }) {
      const path = readPath(value);
      entry.checks.push({ kind: 'schema', path, span });
      dialect.parsed.embedded.push({ language: 'schema', text: path, span: spanOf(value) });
    },
  },
  expect: {
    scope: 'request',
    valuePattern: new RegExp(pathEndingIn('(?:\\.json|\\w\\}\\})'), 'i'),
    example: 'body.json',
    read({ value, span, dialect }, { entry, ignored }) {
      if (entry.checks.some(({ kind }) => kind === 'expect'))
        failOnRepeat('a request expects one body', span);
      entry.checks.push({ kind: 'expect', path: readPathTemplate(value, dialect), ignored, span });
    },
  },
  ignore: {
    scope: 'request',
    valuePattern: /^["']?\$[.[]/,
    example: '$..updatedAt',
    read({ value, dialect }, { ignored }) {
      const isQuoted = /^(["']).*\1$/.test(value.text);
      const path = isQuoted ? { text: value.text.slice(1, -1), start: value.start + 1 } : value;
      if (!/^\$[.[]/.test(path.text)) {
        const hint = 'Write $.updatedAt for one place, or $..updatedAt for that key at any depth.';
        throw new Problem('ignore takes a JSONPath to a part of the body', { span: spanOf(value), hint });
      }
      ignored.push(dialect.readJsonPath(path));
    },
  },
  events: {
    scope: 'request',
    valuePattern: /^-?[\d.]+$/,
    example: '3',
    read({ value }, { entry }) {
      entry.events = readEventCount(value);
    },
  },
  openapi: {
    scope: 'request',
    valuePattern: BOOLEAN,
    example: 'false',
    read({ value }, { entry }) {
      entry.isExemptFromOpenApi = !readBoolean('openapi', value);
    },
  },
  form: {
    scope: 'request',
    valuePattern: /^[^\s=]+=/,
    example: 'name=value',
    read({ value, span, dialect }, request) {
      request.form ??= { fields: [], span };
      request.form.fields.push(readFormField(value, dialect));
    },
  },
  graphql: {
    scope: 'request',
    valuePattern: /^(?!(?:yes|no|on|off)$)[a-z_]\w*$/i,
    example: 'true',
    read({ value, span }, request) {
      const isOn = parseBoolean(value.text);
      if (isOn === undefined && !/^[a-z_]\w*$/i.test(value.text))
        throw new Problem('graphql takes true, false or the name of an operation', { span: spanOf(value) });
      const operationName = isOn === undefined ? value.text : undefined;
      request.graphql = isOn === false ? undefined : { span, operationName };
    },
  },
  set: {
    scope: 'request',
    valuePattern: /^[^\s=]+\s*=/,
    example: 'TODAY = now dateFormat "%Y-%m-%d"',
    read({ value, span, dialect }, { entry }) {
      const computed = readComputedValue(value, dialect);
      if (entry.computed.some(({ name }) => name === computed.name))
        failOnRepeat(`this request already sets ${computed.name}`, span);
      if (entry.computed.length === MAX_SET_LINES)
        throw new Problem(`a request can have at most ${MAX_SET_LINES} set lines`, { span });
      entry.computed.push(computed);
    },
  },
};

export const DIRECTIVES: ReadonlyMap<string, Directive> = new Map(Object.entries(TABLE));

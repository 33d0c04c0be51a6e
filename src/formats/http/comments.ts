// The comments above a request: the editors' own tags, our options, and the directives that every format has.
import { Problem } from '../../model/diagnostic.ts';
import { isOptionName, type OptionName } from '../../model/options.ts';
import type { Entry } from '../../model/parsed-file.ts';
import { literalTemplate } from '../../model/template.ts';
import { verifyLater, type Dialect } from '../dialect.ts';
import { applyComments, CommentReader } from '../directives/comments.ts';
import { DIRECTIVES } from '../directives/registry.ts';
import { slice, spanOf, type Line } from '../line.ts';
import { addOption } from '../options.ts';
import { unsupported } from './blocks.ts';
import { findRequest } from './chaining.ts';
import type { PlaceholderReader } from './placeholders.ts';
import { addNeed, type FileScope, type Request } from './sections.ts';
import { TemplateWriter } from './template-writer.ts';

export interface Tag {
  /** In lower case. */
  name: string;
  hasColon: boolean;
  value: Line;
  line: Line;
}

const TIMEOUTS: Record<string, OptionName> = { timeout: 'max-time', 'connection-timeout': 'connect-timeout' };
const IGNORED_TAGS = ['name', 'no-log', 'no-auto-encoding', 'note', 'title', 'description'];

export function tagOf(line: Line): Tag | undefined {
  const [start, name, separator] = /^#+\s*@([\w.-]+)\s*([:=]?)/.exec(line.text) ?? [];
  if (start === undefined || name === undefined) return undefined;
  return { name: name.toLowerCase(), hasColon: separator === ':', value: slice(line, start.length), line };
}

export const tagsNamed = (comments: Line[], name: string): Tag[] =>
  comments.map(tagOf).filter((tag): tag is Tag => tag?.name === name);

/** Our directives look like comments to an editor, so one in the wrong place must not pass in silence. */
export function failOnDirectives(comments: Line[], reason: string): void {
  const tag = comments
    .map(tagOf)
    .find((each) => each?.hasColon && DIRECTIVES.get(each.name)?.valuePattern.test(each.value.text));
  if (!tag) return;
  throw new Problem(`@${tag.name} ${reason}`, {
    span: spanOf(tag.line),
    hint: 'Move it between the ### line and the line with the URL.',
  });
}

function dialectOf({ parsed }: Request, reader: PlaceholderReader): Dialect {
  return {
    parsed,
    escapable: '',
    extendsChecks: false,
    embed: () => undefined,
    readText: (line) => reader.read(line),
    readJsonPath(line) {
      const path = reader.read(line);
      verifyLater(parsed, 'jsonpath', path);
      return path;
    },
    readPlaceholder(cursor) {
      const start = cursor.at;
      const inner = cursor.match(/\{\{([^{}\n]+)\}\}/y)?.[1];
      if (inner === undefined) return undefined;
      const span = cursor.spanFrom(start);
      const writer = new TemplateWriter('text');
      reader.writePlaceholder(inner.trim(), span, writer);
      const placeholder = writer.toTemplate(span).parts.find((part) => typeof part !== 'string');
      return placeholder ?? cursor.fail('expected the name of a variable here', start);
    },
  };
}

/** False if the tag is not one of an editor's, or an option. */
function applyTag(
  { name, hasColon, value, line }: Tag,
  entry: Entry,
  request: Request,
  reader: PlaceholderReader,
  file: FileScope,
): boolean {
  const span = spanOf(line);
  const timeout = Object.hasOwn(TIMEOUTS, name) && /^(\d+)\s*(ms|s|m)?$/.exec(value.text);
  const set = (option: string, text: string): void =>
    addOption(entry, option, span, literalTemplate(text, span));
  if (timeout) set(TIMEOUTS[name] as OptionName, `${timeout[1]}${timeout[2] ?? 's'}`);
  else if (name === 'no-redirect') set('location', 'false');
  else if (name === 'no-cookie-jar') entry.hasNoCookieStore = true;
  else if (name === 'disabled') set('skip', 'true');
  else if (name === 'ref' || name === 'forceref')
    addNeed(request, findRequest(value.text, request, file, span), span);
  else if (name === 'import' || name === 'loop')
    request.refusal ??= unsupported(
      `httpyac's @${name}`,
      line,
      name === 'loop' ? 'Write # @each: rows.csv' : 'Write # @needs: other.http',
    );
  else if (name === 'prompt') {
    const [variable = ''] = value.text.split(/\s/);
    if (file.fileContext.input(variable) === undefined)
      request.refusal ??= unsupported(`the prompt for ${variable}`, line, `Pass ${variable} as a variable.`);
  } else if (hasColon && isOptionName(name)) addOption(entry, name, span, reader.read(value));
  else return IGNORED_TAGS.includes(name);
  return true;
}

/** Call this last: some directives look at the finished request. */
export function readComments(
  comments: Line[],
  entry: Entry,
  request: Request,
  reader: PlaceholderReader,
  file: FileScope,
): void {
  const directives = new CommentReader(dialectOf(request, reader));
  for (const line of comments) {
    const tag = tagOf(line);
    if (!tag || !applyTag(tag, entry, request, reader, file)) directives.read(line);
  }
  applyComments(directives.takePending(), entry);
  directives.finish();
}

// Tells directives from prose in a .hurl file's comments. Only a line that is clearly a directive can fail the file.
import { Problem } from '../../model/diagnostic.ts';
import { isOptionName } from '../../model/options.ts';
import type { Entry } from '../../model/parsed-file.ts';
import { parseBoolean, slipsBetween } from '../../support/text.ts';
import type { Dialect } from '../dialect.ts';
import { slice, spanOf, warn, type Line } from '../line.ts';
import { finishFile, finishRequest, type FileDirectives, type RequestDirectives } from './finish.ts';
import { DIRECTIVES, type Directive, type DirectiveLine, type RequestDirective } from './registry.ts';

interface Comment {
  name: string;
  hasAtSign: boolean;
  hasColon: boolean;
  value: Line;
}

interface PendingDirective {
  name: string;
  directive: RequestDirective;
  line: DirectiveLine;
}

function splitComment(line: Line): Comment | undefined {
  const [start, atSign, name, colon] = /^#\s*(@?)([\w.-]+)\s*(:?)/.exec(line.text) ?? [];
  if (start === undefined || name === undefined) return undefined;
  return { name, hasAtSign: atSign !== '', hasColon: colon !== '', value: slice(line, start.length) };
}

function resembles(
  { name, hasAtSign, hasColon, value }: Comment,
  known: string,
  { valuePattern }: Directive,
): boolean {
  const word = name.toLowerCase();
  const fits = valuePattern.test(value.text);
  // Any prose would pass for a list of tags, and any word for the name of a GraphQL operation.
  const isTelling = known === 'graphql' ? parseBoolean(value.text) !== undefined : known !== 'tags';
  if (!hasAtSign) return word === known && hasColon && fits && isTelling;
  const isBareSwitch = value.text === '' && valuePattern.test('true');
  // Many words, such as `see`, are one letter from `set`.
  if (known === 'set' && word !== known) return fits && slipsBetween(word, known) !== undefined;
  return slipsBetween(word, known) !== undefined && (hasColon || fits || isBareSwitch);
}

/** What to write, if this comment was probably meant to do something. */
function hintFor(comment: Comment): string | undefined {
  const { name, hasAtSign, hasColon, value } = comment;
  for (const [known, directive] of DIRECTIVES) {
    if (!resembles(comment, known, directive)) continue;
    const fits = known !== 'needs' && directive.valuePattern.test(value.text);
    return `Did you mean # @${known}: ${fits ? value.text : directive.example}?`;
  }
  if (hasAtSign && hasColon && isOptionName(name))
    return `Write ${name}: ${value.text} in an [Options] section.`;
  return undefined;
}

/** The comments that apply to the next request. */
interface PendingComments {
  cookieEdits: (string | null)[];
  directives: PendingDirective[];
}

export function applyComments({ cookieEdits, directives }: PendingComments, entry: Entry): void {
  entry.cookieEdits = cookieEdits;
  const request: RequestDirectives = { entry, ignored: [] };
  for (const { directive, line } of directives) directive.read(line, request);
  finishRequest(request);
}

function failOnMisplaced({ name, line }: PendingDirective, reason: string): never {
  throw new Problem(`@${name} ${reason}`, {
    span: line.span,
    hint: 'Move it above the line with the method and the URL.',
  });
}

export class CommentReader {
  private readonly file: FileDirectives;
  private pending: PendingComments = { cookieEdits: [], directives: [] };

  constructor(private readonly dialect: Dialect) {
    this.file = { parsed: dialect.parsed };
  }

  read(line: Line): void {
    const comment = splitComment(line);
    if (!comment || (comment.hasAtSign && this.readDirective(comment, line))) return;
    const hint = hintFor(comment);
    if (hint === undefined) return;
    const subject = comment.hasAtSign ? `@${comment.name}` : 'this line';
    warn(this.file.parsed, new Problem(`${subject} is only a comment`, { span: spanOf(line), hint }));
  }

  private readDirective({ name, hasColon, value }: Comment, whole: Line): boolean {
    if (name === 'cookie_storage_set' || name === 'cookie_storage_clear') {
      this.pending.cookieEdits.push(name === 'cookie_storage_set' ? value.text : null);
      return true;
    }
    const known = name.toLowerCase();
    const directive = DIRECTIVES.get(known);
    // `needs` takes any path, with or without its colon.
    if (!directive || !(known === 'needs' || (hasColon && directive.valuePattern.test(value.text))))
      return false;
    const line = { value, span: spanOf(whole), dialect: this.dialect };
    if (directive.scope === 'file') directive.read(line, this.file);
    else this.pending.directives.push({ name, directive, line });
    return true;
  }

  takePending(): PendingComments {
    const { pending } = this;
    this.pending = { cookieEdits: [], directives: [] };
    return pending;
  }

  /** A directive among a request's own lines would seem to belong to that request, but apply to the next. */
  failOnDirectiveBefore(requestEnd: number): void {
    const [first] = this.pending.directives;
    if (first && first.line.span.start < requestEnd) failOnMisplaced(first, 'is inside a request');
  }

  finish(): void {
    const [first] = this.pending.directives;
    if (first) failOnMisplaced(first, 'has no request below it');
    finishFile(this.file);
  }
}

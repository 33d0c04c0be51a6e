// Tells our directives from the prose in a .hurl file's comments. Only what is surely ours can fail a file.
import { Problem } from '../../model/diagnostic.ts';
import { isOptionName } from '../../model/options.ts';
import type { Entry } from '../../model/parsed-file.ts';
import { slipsBetween } from '../../support/text.ts';
import type { Dialect } from '../dialect.ts';
import {
  finishFile,
  finishRequest,
  type FileDirectives,
  type RequestDirectives,
} from '../directives/drafts.ts';
import {
  DIRECTIVES,
  type Directive,
  type DirectiveLine,
  type RequestDirective,
} from '../directives/table.ts';
import { slice, spanOf, warn, type Line } from '../line.ts';

interface Comment {
  name: string;
  hasAtSign: boolean;
  hasColon: boolean;
  value: Line;
}

interface Waiting {
  name: string;
  directive: RequestDirective;
  line: DirectiveLine;
}

function splitComment(line: Line): Comment | undefined {
  const [start, atSign, name, colon] = /^#\s*(@?)([\w.-]+)\s*(:?)/.exec(line.text) ?? [];
  if (start === undefined || name === undefined) return undefined;
  return { name, hasAtSign: atSign !== '', hasColon: colon !== '', value: slice(line, start.length) };
}

function isMeantAs(
  { name, hasAtSign, hasColon, value }: Comment,
  known: string,
  { shape }: Directive,
): boolean {
  const word = name.toLowerCase();
  const fits = shape.test(value.text);
  // Any prose has the shape of tags.
  if (!hasAtSign) return word === known && hasColon && fits && known !== 'tags';
  const isBareSwitch = value.text === '' && shape.test('true');
  return slipsBetween(word, known) !== undefined && (hasColon || fits || isBareSwitch);
}

/** What to write, if this comment was probably meant to do something. */
function adviceOn(comment: Comment): string | undefined {
  const { name, hasAtSign, hasColon, value } = comment;
  for (const [known, directive] of DIRECTIVES) {
    if (!isMeantAs(comment, known, directive)) continue;
    const fits = known !== 'needs' && directive.shape.test(value.text);
    return `Did you mean # @${known}: ${fits ? value.text : directive.example}?`;
  }
  if (hasAtSign && hasColon && isOptionName(name))
    return `Write ${name}: ${value.text} in an [Options] section.`;
  return undefined;
}

/** What comments have said of the request below them. */
interface Preface {
  cookieEdits: (string | null)[];
  directives: Waiting[];
}

export function applyComments({ cookieEdits, directives }: Preface, entry: Entry): void {
  entry.cookieEdits = cookieEdits;
  const request: RequestDirectives = { entry, ignored: [] };
  for (const { directive, line } of directives) directive.read(line, request);
  finishRequest(request);
}

function refuseMisplaced({ name, line }: Waiting, reason: string): never {
  throw new Problem(`@${name} ${reason}`, {
    span: line.span,
    hint: 'Move it above the line with the method and the URL.',
  });
}

export class CommentReader {
  private readonly file: FileDirectives;
  private waiting: Preface = { cookieEdits: [], directives: [] };

  constructor(private readonly dialect: Dialect) {
    this.file = { parsed: dialect.parsed };
  }

  read(line: Line): void {
    const comment = splitComment(line);
    if (!comment || (comment.hasAtSign && this.readOurs(comment, line))) return;
    const hint = adviceOn(comment);
    if (hint === undefined) return;
    const subject = comment.hasAtSign ? `@${comment.name}` : 'this line';
    warn(this.file.parsed, new Problem(`${subject} is only a comment`, { span: spanOf(line), hint }));
  }

  private readOurs({ name, hasColon, value }: Comment, whole: Line): boolean {
    if (name === 'cookie_storage_set' || name === 'cookie_storage_clear') {
      this.waiting.cookieEdits.push(name === 'cookie_storage_set' ? value.text : null);
      return true;
    }
    const known = name.toLowerCase();
    const directive = DIRECTIVES.get(known);
    // `needs` takes any path, with or without its colon.
    if (!directive || !(known === 'needs' || (hasColon && directive.shape.test(value.text)))) return false;
    const line = { value, span: spanOf(whole), dialect: this.dialect };
    if (directive.holdsFor === 'file') directive.read(line, this.file);
    else this.waiting.directives.push({ name, directive, line });
    return true;
  }

  takeWaiting(): Preface {
    const { waiting } = this;
    this.waiting = { cookieEdits: [], directives: [] };
    return waiting;
  }

  /** Among a request's own lines, a directive would be taken for that request's and hold for the next. */
  refuseBefore(requestEnd: number): void {
    const [first] = this.waiting.directives;
    if (first && first.line.span.start < requestEnd) refuseMisplaced(first, 'is inside a request');
  }

  finish(): void {
    const [first] = this.waiting.directives;
    if (first) refuseMisplaced(first, 'has no request below it');
    finishFile(this.file);
  }
}

// Splits a .http file at its ### lines, and sorts the lines of each block by what they are.
import { Problem } from '../../model/diagnostic.ts';
import { slice, spanOf, type Line } from '../line.ts';

export interface Definition {
  name: string;
  value: Line;
}

/** The code between `{%` and `%}`, or the path of a file. */
export interface ScriptLine {
  kind: 'code' | 'path';
  line: Line;
}

export interface Block {
  /** The text after the `###` above it. The first block of a file has no such line. */
  title?: string;
  /** The comments above the request line, each starting with `#`. */
  comments: Line[];
  laterComments: Line[];
  definitions: Definition[];
  /** The request line, and the lines that continue its URL. */
  target: Line[];
  headers: Line[];
  /** These lines are not trimmed. */
  body: Line[];
  before: ScriptLine[];
  after: ScriptLine[];
  /** The first thing in it that we do not run. It fails this request alone. */
  refusal?: Problem;
  /** The first syntax error. */
  error?: Problem;
}

const SEPARATOR = /^\s*###/;
const DEFINITION = /^@([^\s=]+?)(?:\s*=|\s*:=)/;
const HEADER = /^[\w-]+\s*:(?:\s|$)/;
const SCRIPT_FILE = /^[<>]\s*(\S.*\.[mc]?js)$/i;

interface Unsupported {
  pattern: RegExp;
  name: string;
  hint: string;
}

const USE_A_HANDLER = 'Write it as a JetBrains script, between > {% and %}.';
const USE_NEEDS = 'To run another file first, write # @needs: other.http';
const UNSUPPORTED_ABOVE: Unsupported[] = [
  { pattern: /^import\s+\S/, name: 'import', hint: USE_NEEDS },
  { pattern: /^run\s+\S/, name: 'run', hint: USE_NEEDS },
];
const UNSUPPORTED_BELOW: Unsupported[] = [
  {
    pattern: /^>>!?\s*[^\s>]/,
    name: 'saving a response with >>',
    hint: 'Write # @output: path above the request.',
  },
  { pattern: /^\?\?\s/, name: "httpyac's ?? assertion", hint: USE_A_HANDLER },
];

export function unsupported(what: string, line: Line, hint: string): Problem {
  return new Problem(`${what} is not supported`, { span: spanOf(line), hint });
}

/** Without a `###` line above it, a request would be sent as the body of the one before, and never be tested. */
function findSwallowedRequest({ headers, body }: Block): Problem | undefined {
  // A batch request holds other requests on purpose.
  if (headers.some(({ text }) => /^content-type\s*:\s*(?:multipart|text)\/|\/http\b/i.test(text)))
    return undefined;
  const line = body.find(({ text }) =>
    /^(?:GET|HEAD|POST|PUT|PATCH|DELETE) +(?:https?:\/\/|\{\{|\/)/.test(text),
  );
  const hint = 'If it is another request, put a ### line above it.';
  return (
    line && new Problem('this line is in the body of the request above it', { span: spanOf(line), hint })
  );
}

class BlockReader {
  private readonly block: Block;
  private part: 'preamble' | 'headers' | 'body' | 'handlers' = 'preamble';
  private next: number = 0;

  constructor(
    private readonly lines: Line[],
    title: string | undefined,
  ) {
    this.block = {
      title,
      comments: [],
      laterComments: [],
      definitions: [],
      target: [],
      headers: [],
      body: [],
      before: [],
      after: [],
    };
  }

  read(): Block {
    const { block, lines } = this;
    while (this.next < lines.length) this.readLine(lines[this.next++] as Line);
    // Variables that follow a body are meant for the requests below.
    for (
      let last;
      (last = block.body.at(-1)) && (last.text.trim() === '' || this.readDefinition(slice(last, 0)));
    )
      block.body.pop();
    block.refusal ??= findSwallowedRequest(block);
    block.definitions.sort((left, right) => left.value.start - right.value.start);
    return block;
  }

  private readLine(untrimmed: Line): void {
    const { block, part } = this;
    const line = slice(untrimmed, 0);
    const { text } = line;
    if (text.startsWith('#') || text.startsWith('//')) {
      const comment = text.startsWith('#') ? line : { text: `#${text.slice(2)}`, start: line.start + 1 };
      (part === 'preamble' ? block.comments : block.laterComments).push(comment);
    } else if (text === '') {
      if (part === 'headers') this.part = 'body';
      else if (part === 'body' && block.body.length > 0) block.body.push(untrimmed);
    } else if (this.readUnsupported(line) || this.readScript(line)) {
      if (part !== 'preamble') this.part = 'handlers';
    } else if (part === 'body') block.body.push(untrimmed);
    else if (!this.readDefinition(line)) this.readRequestPart(line, line.start > untrimmed.start);
  }

  private readRequestPart(line: Line, isIndented: boolean): void {
    const { block, part } = this;
    if (part === 'handlers') {
      this.fail(
        'this line follows the response handler',
        line,
        'To start another request, put a ### line above it.',
      );
    } else if (part === 'preamble' && /^HTTP\/[\d.]+ +\d{3}/.test(line.text)) {
      // People paste a sample response into a block of its own.
      this.next = this.lines.length;
    } else if (part === 'preamble') {
      block.target.push(line);
      this.part = 'headers';
    } else {
      const continuesUrl = /^[?&]/.test(line.text) || (isIndented && !HEADER.test(line.text));
      (continuesUrl && block.headers.length === 0 ? block.target : block.headers).push(line);
    }
  }

  private readDefinition(line: Line): boolean {
    const [start, name] = DEFINITION.exec(line.text) ?? [];
    if (start && name) this.block.definitions.push({ name, value: slice(line, start.length) });
    return start !== undefined;
  }

  private readUnsupported(line: Line): boolean {
    const { block, lines, part } = this;
    if (/^\{\{(?:[+@][\w+ ]*)?$/.test(line.text)) {
      block.refusal ??= unsupported("httpyac's script block", line, USE_A_HANDLER);
      while (this.next < lines.length && lines[this.next++]?.text.trim() !== '}}');
      return true;
    }
    const known = part === 'preamble' ? UNSUPPORTED_ABOVE : UNSUPPORTED_BELOW;
    const found = known.find(({ pattern }) => pattern.test(line.text));
    if (found) block.refusal ??= unsupported(found.name, line, found.hint);
    return found !== undefined;
  }

  private readScript(line: Line): boolean {
    const isAbove = this.part === 'preamble';
    // JetBrains adds a `<>` line for each response that it saves.
    if (line.text.startsWith('<> ')) return true;
    if (!line.text.startsWith(isAbove ? '<' : '>')) return false;
    const scripts = isAbove ? this.block.before : this.block.after;
    const opening = /^[<>]\s*\{%/.exec(line.text)?.[0];
    if (opening) scripts.push({ kind: 'code', line: this.readCode(line, line.start + opening.length) });
    else if (SCRIPT_FILE.test(line.text)) scripts.push({ kind: 'path', line: slice(line, 1) });
    else return false;
    return true;
  }

  private readCode(opening: Line, start: number): Line {
    const first = this.lines[this.next - 1] as Line;
    const code = [first.text.slice(start - first.start)];
    for (;;) {
      const last = code.at(-1) as string;
      const end = last.search(/%\}\s*(?:(?:#|\/\/).*)?$/);
      if (end >= 0) return { text: [...code.slice(0, -1), last.slice(0, end)].join('\n'), start };
      const line = this.lines[this.next++];
      if (!line) break;
      code.push(line.text);
    }
    this.fail('this script is not closed', opening, 'End it with %} before the next ### line.');
    return { text: '', start };
  }

  private fail(message: string, line: Line, hint: string): void {
    this.block.error ??= new Problem(message, { span: spanOf(line), hint });
  }
}

export function readBlocks(text: string): Block[] {
  const blocks: Block[] = [];
  let lines: Line[] = [];
  let title: string | undefined;
  let start = 0;
  for (const line of text.split('\n')) {
    if (SEPARATOR.test(line)) {
      blocks.push(new BlockReader(lines, title).read());
      lines = [];
      // A row of dashes or hashes is decoration, not a name.
      title = /[\p{L}\p{N}]/u.test(line) ? line.replace(/^[\s#]+|\s#+\s*$/g, '').trim() : '';
    } else lines.push({ text: line, start });
    start += line.length + 1;
  }
  return [...blocks, new BlockReader(lines, title).read()];
}

// Loads a request's scripts, and reads from their text which variables they set and get, so that the run can be planned.
import { diagnose, Problem, withSpan } from '../../model/diagnostic.ts';
import { spanAt, type Script } from '../../model/scripts.ts';
import type { Span } from '../../model/source.ts';
import { escapeRegExp, withForwardSlashes } from '../../support/text.ts';
import { spanOf } from '../line.ts';
import type { ScriptLine } from './blocks.ts';
import type { FileContext } from './file-context.ts';
import type { Request } from './sections.ts';

/** A call such as `client.global.set("token", ...)`. */
export interface VariableAccess {
  store: 'global' | 'headers' | 'request' | 'file';
  action: 'set' | 'get' | 'clear';
  /** Undefined if the script computes the name. */
  name?: string;
  /** It follows an `if` or the like, so it may not run. */
  isConditional: boolean;
  /** In the request file. */
  span: Span;
}

export interface LoadedScripts {
  scripts: Script[];
  accesses: VariableAccess[];
}

const STRING_OR_COMMENT =
  /\\.|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\]|\\[^])*`|\/\/.*|\/\*[^]*?\*\//g;
const CALL = String.raw`\s*\.\s*(set|get|clear)\s*\(\s*(?:(["'\x60])((?:(?!\3|\$\{).)+)\3\s*(?=[,)]))?`;
const STORES = String.raw`global(?:\s*\.\s*headers)?|variables(?:\s*\.\s*(?:request|file))?`;

const withoutComments = (code: string): string =>
  code.replace(STRING_OR_COMMENT, (token) => (token.startsWith('/') ? token.replace(/[^\n]/g, ' ') : token));

function storeOf(written: string): VariableAccess['store'] {
  if (/^global\W+headers$/.test(written)) return 'headers';
  if (/^variables\b/.test(written)) return written.endsWith('file') ? 'file' : 'request';
  return 'global';
}

function findAccesses(
  code: string,
  spanAtOffset: (offset: number, length: number) => Span,
): VariableAccess[] {
  const aliases = [...code.matchAll(/([\w$]+)\s*=\s*client\.global\b(?!\s*\.)/g)].map(([, alias = '']) =>
    escapeRegExp(alias),
  );
  const call = new RegExp(String.raw`(?<![\w$])(${[STORES, ...aliases].join('|')})${CALL}`, 'g');
  const firstBranch = code.search(/\b(?:if|switch)\s*\(/);
  return [...code.matchAll(call)].map(({ 0: whole, 1: store = '', 2: action, 4: name, index }) => ({
    store: storeOf(store),
    action: action as VariableAccess['action'],
    name,
    isConditional: firstBranch >= 0 && firstBranch < index,
    span: spanAtOffset(index, whole.length),
  }));
}

function readScript({ kind, line }: ScriptLine, { parsed }: Request, fileContext: FileContext): Script {
  if (kind === 'code') return { code: line.text, source: parsed.source, start: line.start };
  try {
    const source = fileContext.read(fileContext.locate(withForwardSlashes(line.text)));
    return { code: source.text, source, start: 0 };
  } catch (error) {
    throw withSpan(error, spanOf(line));
  }
}

export async function loadScripts(
  lines: ScriptLine[],
  request: Request,
  fileContext: FileContext,
): Promise<LoadedScripts> {
  const loaded: LoadedScripts = { scripts: [], accesses: [] };
  for (const written of lines) {
    const script = readScript(written, request, fileContext);
    const code = withoutComments(script.code);
    const spanAtOffset = (offset: number, length: number): Span =>
      written.kind === 'path'
        ? spanOf(written.line)
        : { start: script.start + offset, end: script.start + offset + length };
    const imports = /^[ \t]*import[\s{*"']/m.exec(code);
    const error = imports ? undefined : await fileContext.findSyntaxError(script.code);
    if (imports) {
      const span = spanAtOffset(imports.index, imports[0].length);
      request.refusal ??= new Problem('import is not supported in a script', {
        span,
        hint: 'Put the code in the script itself.',
      });
    } else if (error) {
      const problem = new Problem(`this script does not parse: ${error.message}`);
      request.parsed.diagnostics.push(diagnose(problem, 'plan', script.source, spanAt(script, error.line)));
    }
    loaded.scripts.push(script);
    loaded.accesses.push(...findAccesses(code, spanAtOffset));
  }
  return loaded;
}

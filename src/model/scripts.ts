// The JavaScript that a request runs before it is sent, or on its response.
import type { Header } from './exchange.ts';
import type { Source, Span } from './source.ts';
import type { Placeholder } from './template.ts';

export interface Script {
  code: string;
  /** The request file, or the script's own file. */
  source: Source;
  /** Where the code starts in that source. */
  start: number;
}

export interface ScriptError {
  message: string;
  /** A line of the script's code, from 1. */
  line?: number;
}

export interface Scripts {
  before: Script[];
  after: Script[];
  /** The request with its placeholders as they are written. */
  written: { url: string; headers: Header[]; body: string };
  /** The run's inputs set this name, so that no script can change it. */
  isInput(name: string): boolean;
  /** What the file or its environment defines, or a fresh value such as `$uuid`. */
  lookUp(name: string, scope: 'file' | 'environment' | 'fresh'): Placeholder | undefined;
}

/** The capture that holds a header which a script has set for the requests below it. */
export const globalHeaderName = (header: string): string => `global.headers.${header.toLowerCase()}`;

/** A line of the code as a span of its source. Without a line, the first that is not empty. */
export function spanAt({ code, start }: Script, line: number | undefined): Span {
  const lines = code.trimEnd().split('\n');
  const index = line
    ? Math.min(line, lines.length) - 1
    : Math.max(
        0,
        lines.findIndex((text) => text.trim()),
      );
  const text = lines[index] ?? '';
  const offset = lines.slice(0, index).reduce((sum, { length }) => sum + length + 1, start);
  return { start: offset + text.length - text.trimStart().length, end: offset + text.length };
}

/** A script runs on the thread that handles a cancellation, for which GitHub allows 7.5 seconds. */
export const SCRIPT_LIMITS = { workMs: 5000, sleepMs: 60_000, memoryBytes: 128 * 2 ** 20 };

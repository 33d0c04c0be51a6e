import { warning, type Problem } from '../model/diagnostic.ts';
import type { ParsedFile } from '../model/parsed-file.ts';
import type { Span } from '../model/source.ts';
import { Cursor } from './cursor.ts';

/** A trimmed piece of a file, and where it starts in the source. */
export interface Line {
  text: string;
  start: number;
}

export const spanOf = ({ text, start }: Line): Span => ({ start, end: start + text.length });

export const cursorOn = (line: Line): Cursor => new Cursor(line.text, 0, line.start);

export function slice(line: Line, from: number, to?: number): Line {
  const piece = line.text.slice(from, to);
  const text = piece.trimStart();
  return { text: text.trimEnd(), start: line.start + from + piece.length - text.length };
}

export function warn(parsed: ParsedFile, problem: Problem): void {
  parsed.diagnostics.push(warning(problem, 'plan', parsed.source));
}

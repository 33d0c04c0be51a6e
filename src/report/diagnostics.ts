// Renders an error or a warning as text, in the same way for every report.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { RequestResult } from '../model/result.ts';
import { reasonOf } from './causes.ts';
import { inert, inertLine, oneLine } from './plain-text.ts';

type Paint = (text: string) => string;
export type Palette = Record<'red' | 'green' | 'yellow' | 'blue' | 'cyan' | 'bold' | 'dim', Paint>;

const plain: Paint = (text) => text;
export const NO_COLOUR: Palette = {
  red: plain,
  green: plain,
  yellow: plain,
  blue: plain,
  cyan: plain,
  bold: plain,
  dim: plain,
};

export function placeOf({ file, line, column, subject }: Diagnostic): string | undefined {
  return file === undefined
    ? subject && oneLine(subject)
    : [oneLine(file), line, column].filter((part) => part !== undefined).join(':');
}

/** Leaves out what the reason and the request already say. It is for reports that show those two above it. */
export function withoutRepeats(diagnostic: Diagnostic, request?: RequestResult): Diagnostic {
  const { stage, line, source, expected = '', actual } = diagnostic;
  const reason = reasonOf(diagnostic);
  const isStatus = actual === String(request?.response?.status);
  const hasValues =
    actual !== undefined && reason.includes(actual) && (isStatus || reason.includes(expected));
  const isRequestLine = line === request?.line && (stage === 'check' || request?.curl !== undefined);
  return {
    ...diagnostic,
    source: isRequestLine ? undefined : source,
    ...(hasValues && { expected: undefined, actual: undefined }),
  };
}

/** The source line with its carets, then expected, actual and what to do. */
export function detailLines(diagnostic: Diagnostic, palette: Palette = NO_COLOUR): string[] {
  const { line, column = 1, length = 1, source, expected, actual, hint, severity } = diagnostic;
  const margin = ' '.repeat(String(line ?? '').length);
  const lines: string[] = [];
  if (source !== undefined) {
    const shown = (text: string): string => inertLine(text).replaceAll('\t', '    ');
    lines.push(`${palette.blue(`${line} |`)} ${shown(source)}`);
    const indent = [...shown(source.slice(0, column - 1))].length;
    const carets = '^'.repeat(Math.max(1, [...shown(source.slice(column - 1, column - 1 + length))].length));
    const paint = severity === 'error' ? palette.red : palette.yellow;
    if (column <= source.length + 2)
      lines.push(`${margin} ${palette.blue('|')} ${' '.repeat(indent)}${paint(carets)}`);
  }
  const note = (label: string, text: string | undefined): void => {
    if (text === undefined) return;
    const indented = inert(text).replaceAll('\n', `\n${margin} | ${' '.repeat(label.length + 1)}`);
    lines.push(`${margin} ${palette.blue('=')} ${palette.bold(label)} ${indented}`);
  };
  note('row:', diagnostic.row);
  note('expected:', expected);
  note(expected === undefined ? 'found:' : 'actual:  ', actual);
  note('differs:', diagnostic.differences?.join('\n'));
  note('help:', hint);
  return lines;
}

export function renderDiagnostic(diagnostic: Diagnostic, palette: Palette = NO_COLOUR): string {
  const { severity, line } = diagnostic;
  const label = severity === 'error' ? palette.red('error') : palette.yellow('warning');
  const place = placeOf(diagnostic);
  return [
    palette.bold(`${label}: ${inertLine(reasonOf(diagnostic))}`),
    ...(place ? [`${' '.repeat(String(line ?? '').length)}${palette.blue('-->')} ${inert(place)}`] : []),
    ...detailLines(diagnostic, palette),
  ].join('\n');
}

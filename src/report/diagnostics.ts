// The one renderer of errors and warnings.
import type { Diagnostic } from '../model/diagnostic.ts';
import { inert, inertLine, oneLine, visible } from './plain-text.ts';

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
  const { severity, message, line } = diagnostic;
  const label = severity === 'error' ? palette.red('error') : palette.yellow('warning');
  const place = placeOf(diagnostic);
  return [
    palette.bold(`${label}: ${inertLine(message)}`),
    ...(place ? [`${' '.repeat(String(line ?? '').length)}${palette.blue('-->')} ${inert(place)}`] : []),
    ...detailLines(diagnostic, palette),
  ].join('\n');
}

/** The message with expected and actual, for where there is room for one line. */
export function briefly({ message, expected, actual, differences = [] }: Diagnostic): string {
  const values = [
    differences[0],
    expected !== undefined && `expected ${expected}`,
    actual !== undefined && `got ${actual}`,
  ].filter(Boolean);
  return visible(oneLine(values.length > 0 ? `${message}: ${values.join(', ')}` : message));
}

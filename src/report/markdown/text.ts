// Text for an HTML block with no empty line, in which GitHub reads no Markdown. Little is escaped, so that the
// runner can still find the job's other secrets in it.
import { markupText, oneLine, visible } from '../plain-text.ts';
import { wrapName, wrapText } from './wrap.ts';

/** Outside code, GitHub makes these into a mention, a reference to an issue or a commit, an emoji, or a formula. */
const ACTIVE = /@|#\d|GH-\d|:\/\/|\b[\da-f]{7,40}\b|:[\w+-]+:|\$.*\$/i;
/** How many characters of code fit across a page of 900 px, and across a table on it. */
export const FULL_WIDTH = 78;
/** In a table, a longer word is set as code, whose width is known. */
const LONGEST_PROSE_WORD = 24;

export const escaped = (text: string): string =>
  markupText(text).replaceAll("'", '&apos;').replaceAll('\n', '&#10;');
export const code = (text: string): string => `<code>${escaped(text)}</code>`;

const codeLines = (text: string): string => text.split('\n').map(code).join('<br>');
export const codeInCell = (text: string, width: number): string => codeLines(wrapText(visible(text), width));
export const nameInCell = (name: string, width: number): string => codeLines(wrapName(visible(name), width));

/** Lines of code that never scroll sideways. Outside a table the text is not changed, so you can copy it. */
export function block(text: string): string {
  const isLong = (piece: string): boolean => piece.length > FULL_WIDTH;
  const shown = visible(text);
  if (!shown.split('\n').some(isLong)) return `<pre>${escaped(shown)}</pre>`;
  // GitHub's styles wrap code at spaces unless it is a direct child of <pre>, and inside words only outside <pre>.
  return shown.split(/[ \n]/).some(isLong)
    ? `<p>${code(shown)}</p>`
    : `<pre><span>${code(shown)}</span></pre>`;
}

export const blockInCell = (text: string): string => block(wrapText(visible(text), FULL_WIDTH));

export function folded(title: string, html: string, isOpen: boolean = false): string {
  return `<details${isOpen ? ' open' : ''}><summary>${title}</summary>${html}</details>`;
}

/**
 * A sentence that may quote a server. From the first word that GitHub would act on to the last, it is code.
 * In a table, give the width of the cell.
 */
export function prose(sentence: string, width?: number): string {
  const text = visible(oneLine(sentence));
  const hasActiveWord = ACTIVE.test(text);
  const needsCode = (word: string): boolean =>
    (hasActiveWord && (ACTIVE.test(word) || word.includes('$'))) ||
    (width !== undefined && word.length > LONGEST_PROSE_WORD);
  const words = text.split(' ');
  const start = words.findIndex(needsCode);
  if (start < 0) return escaped(text);
  const end = words.findLastIndex(needsCode) + 1;
  const asCode = codeInCell(words.slice(start, end).join(' '), width ?? Infinity);
  return [...words.slice(0, start).map(escaped), asCode, ...words.slice(end).map(escaped)].join(' ');
}

/** Advice of our own, which may put the name of an input in backticks. */
export function advice(text: string): string {
  const parts = text.split(/`([^`]+)`/);
  return parts.map((part, index) => (index % 2 === 0 ? prose(part) : code(part))).join('');
}

// Text for an HTML block with no empty line, in which GitHub reads no Markdown. Escaping only & < > " leaves
// the runner able to find the job's other secrets in it.
import { escapeMarkup } from '../../support/text.ts';
import { oneLine, visible } from '../plain-text.ts';

/** Outside code, GitHub makes these into a mention, a reference to an issue or a commit, an emoji, or a formula. */
const ACTIVE = /@|#\d|GH-\d|:\/\/|\b[\da-f]{7,40}\b|:[\w+-]+:|\$.*\$/i;

export const escaped = (text: string): string =>
  escapeMarkup(visible(text)).replaceAll("'", '&apos;').replaceAll('\n', '&#10;');
export const code = (text: string): string => `<code>${escaped(text)}</code>`;
export const block = (text: string): string => `<pre>${escaped(text)}</pre>`;

export function folded(title: string, html: string, isOpen: boolean = false): string {
  return `<details${isOpen ? ' open' : ''}><summary>${title}</summary>${html}</details>`;
}

/** A sentence that may quote a server. It is never altered: from its first active word to its last, it is code. */
export function prose(sentence: string): string {
  const text = oneLine(sentence);
  if (!ACTIVE.test(text)) return escaped(text);
  const words = text.split(' ');
  const isActive = (word: string): boolean => ACTIVE.test(word) || word.includes('$');
  const start = words.findIndex(isActive);
  const end = words.findLastIndex(isActive) + 1;
  const parts = [
    escaped(words.slice(0, start).join(' ')),
    code(words.slice(start, end).join(' ')),
    escaped(words.slice(end).join(' ')),
  ];
  return parts.filter(Boolean).join(' ');
}

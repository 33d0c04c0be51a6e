// A table cell grows to its longest word, and GitHub removes styles and <wbr>, so long words need line breaks.
// The runner hides the job's other secrets only where it finds them whole. So a server's text is broken only at
// punctuation, and a token that is still too long is cut to its start.
import { excerpt } from '../../support/text.ts';

/** A browser wraps by itself after a hyphen between letters or digits. */
const AFTER_HYPHEN = /(?<=[a-z\d]-)(?=[a-z\d])/i;
const TEXT_SEPARATORS = [/(?<=[,;&?>])/, /(?<=":)/];
const PATH_SEPARATORS = [/(?<=[,;&?/])/, /(?=[.[])/];
const NAME_SEPARATORS = [/(?<=\/)/, /(?<=_)/, /(?:)/u];
/** A URL, a JSONPath, a JSON pointer or a file's path, as opposed to Base64, which has slashes too. */
const PATH = /^\W{0,2}(?:[/$]|\w+:\/\/)|\.[a-z]{3,4}\b\W*\d*\W*$/;
const KEPT_OF_TOKEN = 12;

function fillLines(pieces: string[], width: number): string {
  const lines: string[] = [];
  let line = '';
  for (const piece of pieces) {
    if (line !== '' && line.length + piece.length > width) {
      lines.push(line);
      line = '';
    }
    line += piece;
  }
  return [...lines, line].join('\n');
}

const fits = (word: string, width: number): boolean =>
  word.length <= width || word.split(AFTER_HYPHEN).every((part) => part.length <= width);

/** Tries each separator in turn, on the pieces that are still too long. */
function split(word: string, width: number, [separator, ...others]: RegExp[]): string[] {
  if (fits(word, width)) return [word];
  if (!separator) return [excerpt(word, KEPT_OF_TOKEN) + (/[,;&?/]$/.exec(word)?.[0] ?? '')];
  return word.split(separator).flatMap((piece) => split(piece, width, others));
}

function wrap(text: string, width: number, separatorsOf: (word: string) => RegExp[]): string {
  if (text.length <= width) return text;
  return text.replace(/[^ \n]+/g, (word) => fillLines(split(word, width, separatorsOf(word)), width));
}

/** Adds line breaks to text that may be a server's, so that no word is longer than `width`. */
export function wrapText(text: string, width: number): string {
  return wrap(text, width, (word) => (PATH.test(word) ? PATH_SEPARATORS : TEXT_SEPARATORS));
}

/** The same for the name of a test or a tag, which is never cut. */
export function wrapName(name: string, width: number): string {
  return wrap(name, width, () => NAME_SEPARATORS);
}

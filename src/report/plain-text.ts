// Makes a server's text safe to show, so that no terminal, browser or CI system acts on it.
import { escapeMarkup } from '../support/text.ts';

const CONTROLS =
  /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff\ud800-\udfff]/gu;

/** Spells out control characters, which can drive a terminal and which XML cannot hold. */
export function visible(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replaceAll('\r\n', '\n').replace(CONTROLS, (sign) => {
    const code = sign.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** Starts a command anywhere in a line: `##[` on GitHub and Azure, `##vso[` on Azure, `##teamcity[` and the like. */
const COMMAND_START = /(##\w*)\[/g;
/** Starts a command at the start of a line: `::` on GitHub, and the headings of Buildkite's groups. */
const LINE_COMMAND = /^([^\S\n]*)(?=::)|^(?=(?:---|\+\+\+|~~~|\^\^\^) )/gm;
const ESCAPED_BRACKET = { text: '\\[', json: '\\u005b', markup: '&#91;' };

/** Reports get printed to logs too. In JSON and in markup, a parser reads the original text back. */
export function escapeLogCommands(text: string, syntax: keyof typeof ESCAPED_BRACKET): string {
  return text.includes('##') ? text.replace(COMMAND_START, `$1${ESCAPED_BRACKET[syntax]}`) : text;
}

/** Puts a backslash into everything that a CI system would run as a command. */
export function withoutLogCommands(text: string): string {
  return escapeLogCommands(text, 'text').replace(LINE_COMMAND, '$1\\');
}

/** Text that is safe to print to a terminal or a log. */
export const inert = (text: string): string => withoutLogCommands(visible(text));

/** Text that is safe inside an element or an attribute of HTML or XML. */
export const markupText = (text: string): string => escapeLogCommands(escapeMarkup(visible(text)), 'markup');

export function oneLine(text: string): string {
  return text.replace(/[\r\n]+/g, ' ');
}

export const inertLine = (text: string): string => inert(oneLine(text));

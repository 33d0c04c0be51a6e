// Patterns are meant to be JavaScript's, but generators copy them from Java, .NET, Python, PHP, Ruby and Go.
// The validator compiles them with the `u` flag alone, which refuses most of what those allow.
import { cached } from '../support/lazy.ts';
import { escapeRegExp } from '../support/text.ts';

const NAMED_CLASSES = new Map(
  Object.entries({
    alnum: 'a-zA-Z0-9',
    alpha: 'a-zA-Z',
    ascii: '\\x00-\\x7f',
    blank: ' \\t',
    cntrl: '\\x00-\\x1f\\x7f',
    digit: '0-9',
    graph: '!-~',
    lower: 'a-z',
    print: ' -~',
    punct: '!-\\/:-@\\[-`\\{-~',
    space: '\\s',
    upper: 'A-Z',
    word: '\\w',
    xdigit: '0-9a-fA-F',
  }),
);

const REPLACEMENTS = new Map(
  Object.entries({
    '\\A': '^',
    '\\z': '$',
    '\\Z': '(?=\\n?$)',
    '(?>': '(?:',
    '{': '\\{',
    '}': '\\}',
    ']': '\\]',
  }),
);

const ESCAPE = String.raw`\\[pPxu]\{[^{}]*\}|\\[pP]\w|\\x\w\w|\\u\w{4}|\\c\w|\\k<\w+>|\\.`;
const CLASS = String.raw`\[\^?\]?(?:\[:\w+:\]|\\.|(?!\[:\w+:\])[^\]\\])*\]`;
const QUANTIFIER = String.raw`(?:[*+?]|\{\d+(?:,\d*)?\})[+?]?`;
const GROUP_START = String.raw`\(\?(?:[ims]+\)|P?<\w+>|#[^()]*\)|>)?`;
const TOKEN = new RegExp(`${ESCAPE}|${CLASS}|${GROUP_START}|${QUANTIFIER}|.`, 'gsu');
const CLASS_TOKEN = new RegExp(String.raw`\[:\w+:\]|${ESCAPE}|[a-z]-[a-z]|[A-Z]-[A-Z]|.`, 'gsu');
const MAX_PATTERN_LENGTH = 10_000;

export function isPattern(source: string, flags: string = 'u'): boolean {
  try {
    return Boolean(new RegExp(source, flags));
  } catch {
    return false;
  }
}

function otherCase(text: string): string {
  const other = text === text.toLowerCase() ? text.toUpperCase() : text.toLowerCase();
  return other.length === text.length && other !== text ? other : '';
}

function normalizeProperty(token: string, isInClass: boolean): string {
  const name = token.slice(2).replace(/^\{(?:Is)?|\}$/g, '');
  const isNegated = token[1] === 'P';
  const members = NAMED_CLASSES.get(name.toLowerCase());
  if (members && !isInClass) return `[${isNegated ? '^' : ''}${members}]`;
  if (members && !isNegated) return members;
  const property = isPattern(`\\p{${name}}`) ? name : `Script=${name}`;
  return `${token.slice(0, 2)}{${property}}`;
}

function normalizeEscape(token: string, isInClass: boolean): string {
  if (/^\\p./i.test(token)) return normalizeProperty(token, isInClass);
  if (token.startsWith('\\x{')) return `\\u${token.slice(2)}`;
  if (/^\\[a-z\d]/i.test(token)) return token;
  return `\\u{${token.codePointAt(1)?.toString(16)}}`;
}

function normalizeClass(token: string, ignoresCase: boolean): string {
  const opening = token.startsWith('[^') ? '[^' : '[';
  const members = token.slice(opening.length, -1).match(CLASS_TOKEN) ?? [];
  const isSet = (member: string = ''): boolean => /^(?:\\[dswp]|\[:|.-.)/i.test(member);
  const normalized = members.map((member, index) => {
    if (member.startsWith('[:')) return NAMED_CLASSES.get(member.slice(2, -2)) ?? member;
    if (member.startsWith('\\')) return normalizeEscape(member, true);
    if (member === '-') return isSet(members[index - 1]) || isSet(members[index + 1]) ? '\\-' : '-';
    return member === ']' ? '\\]' : member;
  });
  const others = ignoresCase ? members.filter((member) => /^\p{L}/u.test(member)).map(otherCase) : [];
  const closing =
    others.length > 0 ? normalized.join('').replace(/^-|(?<!\\)-$/g, '\\-') : normalized.join('');
  return `${opening}${closing}${others.join('')}]`;
}

function normalizeToken(token: string, flags: string): string {
  const normalized = REPLACEMENTS.get(token);
  if (normalized) return normalized;
  if (token.startsWith('(?P<')) return token.replace('P', '');
  if (token.startsWith('(?#')) return '';
  if (token.length > 1 && token.startsWith('\\')) return normalizeEscape(token, false);
  if (token.length > 1 && token.startsWith('[')) return normalizeClass(token, flags.includes('i'));
  // A possessive quantifier accepts no more than a greedy one does.
  if (/^[*+?{].*\+$/.test(token)) return token.slice(0, -1);
  if (token === '.' && flags.includes('s')) return '[^]';
  if (token === '^' && flags.includes('m')) return '(?<=^|\\n)';
  if (token === '$' && flags.includes('m')) return '(?=\\n|$)';
  const other = flags.includes('i') && /^\p{L}$/u.test(token) ? otherCase(token) : '';
  return other ? `[${token}${other}]` : token;
}

function normalize(pattern: string, startFlags: string): string {
  let flags = startFlags;
  return pattern
    .replace(/\\Q(.*?)(?:\\E|$)/gs, (_, literal: string) => escapeRegExp(literal))
    .replace(TOKEN, (token) => {
      if (!/^\(\?[ims]+\)$/.test(token)) return normalizeToken(token, flags);
      flags += token;
      return '';
    });
}

/** The same pattern as the validator can compile it, or undefined if there is none. */
export function portablePattern(pattern: string): string | undefined {
  // With its slashes taken as text, `/^a$/i` could match nothing.
  const [, inner, flags = ''] = /^\/(\^.*)\/([gimsu]*)$/s.exec(pattern) ?? [];
  if (inner === undefined && isPattern(pattern)) return pattern;
  // Java's intersection of classes would be misread as text.
  if (pattern.includes('&&[') || pattern.length > MAX_PATTERN_LENGTH) return undefined;
  const normalized = normalize(inner ?? pattern, flags);
  return isPattern(normalized) ? normalized : undefined;
}

/** If it tried every way, a pattern would take `factor * length ** degree` steps on a text. */
interface Backtracking {
  factor: number;
  degree: number;
}

function backtrackingOf(pattern: string): Backtracking {
  const unbounded = { factor: Infinity, degree: 1 };
  // A class such as `[]` or `[^]` would be misread as the start of a longer one.
  if (pattern.length > MAX_PATTERN_LENGTH || /\[\^?\]/.test(pattern)) return unbounded;
  const tokens = pattern.match(TOKEN) ?? [];
  const isRepeat = (token: string = ''): boolean => /^[*+{]/.test(token);
  const repeatsGroup = tokens.some((token, index) => token === ')' && isRepeat(tokens[index + 1]));
  if (repeatsGroup || /\\[1-9k]/.test(pattern)) return unbounded;
  const forks = tokens.filter((token) => token === '|' || token.startsWith('?'));
  const loops = tokens.filter((token) => isRepeat(token) && !/^\{\d\d?\}/.test(token));
  const isAnchored = tokens[0] === '^' && !forks.includes('|');
  return { factor: tokens.length * 2 ** forks.length, degree: loops.length + (isAnchored ? 0 : 1) };
}

const backtracking = new Map<string, Backtracking>();

/** The most steps that the pattern can take on this text. */
export function patternSteps(pattern: string, text: string): number {
  const { factor, degree } = cached(backtracking, pattern, () => backtrackingOf(pattern));
  return factor * (text.length + 1) ** degree;
}

// What a value looks like, whatever its name.

export type ValueKind =
  /** A setting, a status or a complaint: `true`, `production`, `must not be blank`. */
  | 'ordinary'
  /** It may be a weak password, and may as well turn up in any text: a word, a phrase, a small number, a date. */
  | 'wordlike'
  | 'opaque';

const wordSet = (text: string): Set<string> => new Set(text.split(/\s+/));

/** A phrase with one of these is about a secret. */
const ERROR_WORDS = wordSet(
  `required mandatory invalid incorrect wrong missing expired revoked blank empty must should cannot too least please
   failed denied forbidden unauthorized unauthenticated mismatch malformed unknown unavailable unsupported not
   forgot enter`,
);
const SETTINGS = wordSet(
  `true false null nil none undefined yes no on off ok n/a enabled disabled active inactive optional present absent
   set unset valid pending success successful failure error accepted rejected allowed granted verified available
   configured connected healthy up down always never auto default include omit same-origin strict lax samesitenone
   basic bearer digest negotiate oauth oauth2 jwt anonymous authenticated authorized public private internal external
   production staging development preview sandbox local string number integer boolean object array redacted filtered
   hidden masked deleted`,
);
/** What examples and test databases use as passwords. They are also the names of everyday things. */
const DEFAULT_PASSWORDS = wordSet('password secret postgres example testing administrator rabbitmq');

const PLACEHOLDER = /^\$?\{\{? ?[\w-]+(?::-[^{}]*)? ?\}\}?$|^\$[A-Z_]+$/;
const WORD = /^(?:\p{Lu}?\p{Ll}{1,14}|\p{Lu}{1,15})$/u;
const UNPRONOUNCEABLE = /[b-df-hj-np-tv-xz]{6}/i;
const DATE = /^\d{4}-\d\d-\d\d(?:[T ][\d:.]+(?:Z|[+-][\d:]+)?)?$/;
const ADDRESS = /^(?:https?:\/\/[\w.:/-]+|[\w.+-]+@[a-z\d-]+(?:\.[a-z\d-]+)*\.[a-z]{2,})$/;
/** Most secrets are settled by this alone. */
const IDENTIFIER = /^(?=\D*\d)[\w-]{12,}$/;
const MIN_OPAQUE_LENGTH = 8;
const MAX_PHRASE_LENGTH = 300;

/** Whether a stretch of it mixes letters and digits, or the cases, as no word does. */
export function looksRandom(value: string): boolean {
  const runs = value.slice(0, MAX_PHRASE_LENGTH).match(/[A-Za-z\d]{8,}/g) ?? [];
  return runs.some((run) => /\d[A-Za-z]+\d|[A-Za-z]\d+[A-Za-z]|(?:[a-z][A-Z]+[a-z]?){3}|^.{20}/.test(run));
}

/** A template's placeholder, or what was hidden already. */
export function isPlaceholder(value: string): boolean {
  return /^[\s*•…]*$/.test(value) || PLACEHOLDER.test(value);
}

export function isDefaultPassword(value: string): boolean {
  return DEFAULT_PASSWORDS.has(value.toLowerCase());
}

const isWord = (text: string): boolean => WORD.test(text) && !UNPRONOUNCEABLE.test(text);
const isErrorWord = (word: string): boolean => ERROR_WORDS.has(word.toLowerCase());

function classifyPhrase(phrase: string): ValueKind {
  const words = phrase.split(/[\s,.:;!?()'’"]+/).filter((word) => word !== '');
  if (!words.every((word) => /^\d{1,3}$/.test(word) || word.split('-').every(isWord))) return 'opaque';
  return words.some(isErrorWord) ? 'ordinary' : 'wordlike';
}

export function classifyValue(value: string): ValueKind {
  if (value.length > MAX_PHRASE_LENGTH || IDENTIFIER.test(value)) return 'opaque';
  const lowerCase = value.toLowerCase();
  if (SETTINGS.has(lowerCase) || ERROR_WORDS.has(lowerCase) || /^-?\d$/.test(value) || isPlaceholder(value))
    return 'ordinary';
  if (value.includes(' ') && !DATE.test(value)) return classifyPhrase(value);
  if (value.length < MIN_OPAQUE_LENGTH || isWord(value) || DATE.test(value)) return 'wordlike';
  if (ADDRESS.test(value)) return looksRandom(value) ? 'opaque' : 'wordlike';
  // An error's code: `too_short`, `validation.required`.
  const isCode = /^[a-z]+(?:[_.-][a-z]+)+$/.test(lowerCase) && lowerCase.split(/[_.-]/).some(isErrorWord);
  return isCode ? 'wordlike' : 'opaque';
}

// Decides what a value looks like, whatever its name.

export type ValueKind =
  /** A setting, a status or an error message: `true`, `production`, `must not be blank`. */
  | 'setting'
  /** A word, a phrase, a small number or a date. It may be a weak password, but may also turn up in any text. */
  | 'word'
  /** Anything else, which will not turn up by chance. */
  | 'distinctive';

export const wordSet = (text: string): Set<string> => new Set(text.split(/\s+/));

/** A phrase with one of these is a message about a secret. */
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
/** Examples and test databases use these as passwords, and they are also everyday words. */
const DEFAULT_PASSWORDS = wordSet('password secret postgres example testing administrator rabbitmq');

const PLACEHOLDER = /^\$?\{\{? ?[\w-]+(?::-[^{}]*)? ?\}\}?$|^\$[A-Z_]+$/;
const WORD = /^(?:\p{Lu}?\p{Ll}{1,14}|\p{Lu}{1,15})$/u;
const UNPRONOUNCEABLE = /[b-df-hj-np-tv-xz]{6}/i;
const DATE = /^\d{4}-\d\d-\d\d(?:[T ][\d:.]+(?:Z|[+-][\d:]+)?)?$/;
const ADDRESS = /^(?:https?:\/\/[\w.:/-]+|[\w.+-]+@[a-z\d-]+(?:\.[a-z\d-]+)*\.[a-z]{2,})$/;
/** Most secrets match this, which saves the slower tests. */
const IDENTIFIER = /^(?=\D*\d)[\w-]{12,}$/;
const MIN_DISTINCTIVE_LENGTH = 8;
const MAX_PHRASE_LENGTH = 300;

/** What is common in random text and rare in words. */
const SIGNS_OF_RANDOMNESS = [
  // A change between letters and digits.
  /[a-z](?=\d)|\d(?=[a-z])/gi,
  // A capital that starts no word, unlike the one in `userName`.
  /[a-z](?=[A-Z](?![aeiouy][a-z]|[a-z][aeiouy]))|[A-Z]{2}[a-z](?![a-z])/g,
  // Letters that are hard to pronounce together.
  /[b-df-hj-np-tv-xz]{4}/gi,
  /q(?!u)|(?<![aeio])[xz]|j(?![aeos])|[vw](?=[b-dfgj-mp-qtv-xz])/gi,
];
/** These show such signs and are not random: `2024-01-31T12:00:00Z`, `checkoutV2`. */
const TIME_OR_VERSION = /\d\dT\d\d[\d:.]+Z?|[a-z]{2}V\d(?![a-z\d])/g;
/** No word is this long, or made of so many hex digits. A time in milliseconds has 13 digits. */
const LONG_RUN = /[a-z]{25}|[A-Z]{25}|\d{16}|(?!\d{12})[\da-fA-F]{12}/;
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
const FILE_OR_HOST = /^(?=.*\.[a-z]{2,4}$)[^?=]*[./@][^?=./@]*\.[a-z]+$/;

/** True for `k3j4h5g6f7d8` and a UUID, and false for `eu-west-1` and `OAuth2AuthenticationException`. */
export function looksRandom(value: string): boolean {
  if (value.length < MIN_DISTINCTIVE_LENGTH) return false;
  const start = value.slice(0, MAX_PHRASE_LENGTH);
  // Shorter runs are abbreviations, such as `k8s` and `ec2`.
  const runs = (start.replace(TIME_OR_VERSION, '').match(/[^\s.,:/_-]{4,}/g) ?? []).join(' ');
  const signs = SIGNS_OF_RANDOMNESS.reduce((sum, sign) => sum + (runs.match(sign)?.length ?? 0), 0);
  return signs >= Math.max(4, runs.length / 10) || LONG_RUN.test(start) || start.search(UUID) >= 0;
}

/** Whether a value is secret under a weak name such as `session` or `key`. */
export function looksSecret(value: string): boolean {
  // A publishable key, a file's path, a host name and an e-mail address are meant to be seen.
  if (/^pk[_.]/.test(value) || FILE_OR_HOST.test(value.slice(-MAX_PHRASE_LENGTH))) return false;
  // In a URL, the host and a UUID only say where something is.
  const origin = /^https?:\/\/[^/?#]*/.exec(value)?.[0];
  return looksRandom(origin ? value.slice(origin.length).replace(UUID, '') : value);
}

/** True for a template's placeholder, and for a value that is hidden already. */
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
  if (!words.every((word) => /^\d{1,3}$/.test(word) || word.split('-').every(isWord))) return 'distinctive';
  return words.some(isErrorWord) ? 'setting' : 'word';
}

export function classifyValue(value: string): ValueKind {
  if (value.length > MAX_PHRASE_LENGTH || IDENTIFIER.test(value)) return 'distinctive';
  const lowerCase = value.toLowerCase();
  if (SETTINGS.has(lowerCase) || ERROR_WORDS.has(lowerCase) || /^-?\d$/.test(value) || isPlaceholder(value))
    return 'setting';
  if (value.includes(' ') && !DATE.test(value)) return classifyPhrase(value);
  if (value.length < MIN_DISTINCTIVE_LENGTH || isWord(value) || DATE.test(value)) return 'word';
  if (ADDRESS.test(value)) return looksRandom(value) ? 'distinctive' : 'word';
  // An error code looks like `too_short` or `validation.required`.
  const isCode = /^[a-z]+(?:[_.-][a-z]+)+$/.test(lowerCase) && lowerCase.split(/[_.-]/).some(isErrorWord);
  return isCode ? 'word' : 'distinctive';
}

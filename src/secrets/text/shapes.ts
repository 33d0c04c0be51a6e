// Finds the secrets that have a format of their own, and so need no name.
import { CUT_MARK, percentDecode } from '../../support/text.ts';
import { findingAt, type Finding } from '../finding.ts';
import { looksRandom } from '../values.ts';

const JWT = /eyJ[\w-]{7,}\.[\w-]{2,}(?:\.[\w-]*){1,3}|eyJ[\w.-]{7,}(?=…)|eyJ[\w-]*/g;
const PRIVATE_KEY = /(?<=-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)(?:[^-"…]|-(?!----))*/g;
/** The secret is the first group of each pattern. */
const TOKENS = [
  // The keys of Stripe, GitHub, GitLab, Slack, npm, OpenAI and Google.
  /\b((?:[sr]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abprs]-|npm_|sk-|AIza)[\w-]{16,})/g,
  /\bBearer ([\w.~+/-]{12,}=*)/g,
  // The tokens in the URLs of Telegram's bots, and of Slack's and Discord's webhooks.
  /\/bot(\d+:[\w-]{30,})/g,
  /\/(?:services\/T\w{1,20}\/B\w{1,20}|api\/webhooks\/\d{1,25})\/([\w-]{16,})/g,
];
/** A password may hold `@` and `/`, so it ends at the `@` that a host follows. Digits alone are a port. */
const URL_PASSWORD =
  /\/\/([^\s/?#:"<>[\\]{0,200}):(?!\d*[/?#,;')…]|\d+\\)([^\s"<>…]{0,500}?)(?:@(?=[^\s/?#@"<>]{0,300}(?:[/?#\s"<>]|$))|(?=…))/g;
/** A database's address has no `@` in its path, so there the password ends at the last one. */
const DATABASE_PASSWORD =
  /(?<=\w)(?<!https?|wss?):\/\/[^\s/?#:"<>[\\]{0,200}:(?!\d+[/,])((?:(?!:\/\/)[^\s"<>…]){1,500})(?:@|…)/dgi;
const URL_USER = /\/\/([\w.~%-]{16,500})@/g;

/** These have a piece of each token's pattern, and rule out most texts much faster. */
const ANY_TOKEN =
  /eyJ|PRIVATE KEY|k_live_|k_test_|whsec_|gh[pousr]_|_pat_|glpat-|xox.-|npm_|Bearer |sk-|AIza/;
const ANY_URL_TOKEN = /\/(?:bot\d|services\/T|webhooks\/)/;
const mayHaveTokens = (text: string): boolean =>
  ANY_TOKEN.test(text) || (text.includes('//') && ANY_URL_TOKEN.test(text));

/** Whether the text may have a URL with a password, even in an escaped form. */
export const mayHaveUrlPassword = (text: string): boolean =>
  ['@', CUT_MARK, '%40', '%25'].some((sign) => text.includes(sign));

export const mayHaveShapes = (text: string): boolean => mayHaveUrlPassword(text) || mayHaveTokens(text);

function findInUrls(text: string, findings: Finding[]): void {
  const label = { name: 'PASSWORD', confidence: 'strong' } as const;
  for (const { 1: user = '', 2: password = '', index } of text.matchAll(URL_PASSWORD)) {
    // Some APIs take their key as the user name.
    if (password === '' || looksRandom(user))
      findings.push(findingAt(index + 2, user, label, percentDecode(user)));
    findings.push(findingAt(index + user.length + 3, password, label, percentDecode(password)));
  }
  for (const { 0: all, 1: password = '', indices } of text.matchAll(DATABASE_PASSWORD)) {
    if (/@.*[/?#…]/.test(all))
      findings.push(findingAt(indices?.[1]?.[0] ?? 0, password, label, percentDecode(password)));
  }
  for (const { 1: user = '', index } of text.matchAll(URL_USER)) {
    if (looksRandom(user)) findings.push(findingAt(index + 2, user, label, percentDecode(user)));
  }
}

export function findShapes(text: string): Finding[] {
  const findings: Finding[] = [];
  if (text.includes('//') && mayHaveUrlPassword(text)) findInUrls(text, findings);
  if (!mayHaveTokens(text)) return findings;
  const label = { name: 'TOKEN', confidence: 'strong' } as const;
  for (const { 0: value, index } of text.matchAll(JWT)) {
    if (value.includes('.') || text[index + value.length] === '…')
      findings.push(findingAt(index, value, label));
  }
  for (const { 0: all, 1: value = '', index } of TOKENS.flatMap((pattern) => [...text.matchAll(pattern)])) {
    // The prefix says a lot already, so this only rules out words, as in `npm_config_user_agent`.
    if (looksRandom(value) || /[A-Za-z\d]{20}|\d[A-Za-z]+\d/.test(value))
      findings.push(findingAt(index + all.length - value.length, value, label));
  }
  for (const { 0: key, index } of text.matchAll(PRIVATE_KEY))
    findings.push(findingAt(index, key, { ...label, name: 'PRIVATE_KEY' }, key.replace(/\\+[rn]/g, '\n')));
  return findings;
}

// Digest authentication, as RFC 7616 describes it.
import { createHash, randomBytes } from 'node:crypto';
import { Problem } from '../../model/diagnostic.ts';
import { splitOnce, unquote } from '../../support/text.ts';
import { toBytes } from '../header-bytes.ts';
import type { AuthInput, AuthScheme } from './scheme.ts';

const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

type Challenge = Partial<Record<string, string>>;

/** A header may offer several schemes, and Digest more than once. */
function parseChallenges(text: string): Challenge[] {
  const offers: { scheme: string; fields: Challenge }[] = [];

  for (const [, name = '', value] of text.matchAll(/([\w-]+)(?:\s*=\s*("(?:[^"\\]|\\.)*"|[^\s,]*))?/g)) {
    const offer = offers.at(-1);
    if (value === undefined) offers.push({ scheme: name.toLowerCase(), fields: {} });
    else if (offer) offer.fields[name.toLowerCase()] = unquote(value).replace(/\\(.)/g, '$1');
  }
  return offers.filter(({ scheme }) => scheme === 'digest').map(({ fields }) => fields);
}

function hashOf({ algorithm = 'MD5' }: Challenge): string | undefined {
  return HASHES.get(algorithm.toUpperCase().replace(/-SESS$/, ''));
}

function answerChallenge(header: string, { user, request }: AuthInput): string | undefined {
  const challenges = parseChallenges(header);
  const challenge = challenges.find(hashOf) ?? challenges[0];
  if (!challenge) return undefined;
  const { realm = '', nonce = '', qop, opaque, algorithm } = challenge;
  const hashName = hashOf(challenge);
  if (!hashName) throw new Problem(`the server asks for Digest with ${algorithm}, which is not supported`);
  const hash = (...parts: string[]): string =>
    createHash(hashName).update(parts.join(':'), 'latin1').digest('hex');
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

  const [name, password = ''] = splitOnce(toBytes(user), ':');
  const clientNonce = randomBytes(16).toString('hex');
  const chosenQop = qop && (/\bauth\b(?!-)/.test(qop) ? 'auth' : 'auth-int');
  const account = hash(name, realm, password);
  const identity = /-sess$/i.test(algorithm ?? '') ? hash(account, nonce, clientNonce) : account;
  const bodyHash = chosenQop === 'auth-int' ? [hash(request.body?.toString('latin1') ?? '')] : [];
  const counted = chosenQop ? ['00000001', clientNonce, chosenQop] : [];
  const response = hash(identity, nonce, ...counted, hash(request.method, request.path, ...bodyHash));
  return [
    `Digest username=${quoted(name)}, realm=${quoted(realm)}, nonce=${quoted(nonce)}, uri=${quoted(request.path)}`,
    `response="${response}"`,
    chosenQop && `cnonce="${clientNonce}", nc=00000001, qop=${chosenQop}`,
    opaque !== undefined && `opaque=${quoted(opaque)}`,
    algorithm && `algorithm=${algorithm}`,
  ]
    .filter(Boolean)
    .join(', ');
}

export const scheme: AuthScheme = { answerChallenge };

// Digest, AWS SigV4 and netrc: loaded only by requests that ask for them.
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import aws4 from 'aws4';
import { Problem } from '../model/diagnostic.ts';
import { headerValues, isNamed, type Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { decodeFile } from '../support/charset.ts';
import { fileErrorReason } from '../support/errors.ts';
import { splitOnce, unquote } from '../support/text.ts';
import { headersToText, toBytes } from './header-bytes.ts';
import type { Hop } from './request.ts';

const DIGEST_HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

type Challenge = Partial<Record<string, string>>;

/** A header may offer several schemes, and Digest more than once. */
function digestChallenges(headers: Header[]): Challenge[] {
  const offers: { scheme: string; fields: Challenge }[] = [];
  const text = headerValues(headers, 'www-authenticate').join(',');
  for (const [, name = '', value] of text.matchAll(/([\w-]+)(?:\s*=\s*("(?:[^"\\]|\\.)*"|[^\s,]*))?/g)) {
    const offer = offers.at(-1);
    if (value === undefined) offers.push({ scheme: name.toLowerCase(), fields: {} });
    else if (offer) offer.fields[name.toLowerCase()] = unquote(value).replace(/\\(.)/g, '$1');
  }
  return offers.filter(({ scheme }) => scheme === 'digest').map(({ fields }) => fields);
}

function hashOf({ algorithm = 'MD5' }: Challenge): string | undefined {
  return DIGEST_HASHES.get(algorithm.toUpperCase().replace(/-SESS$/, ''));
}

/** The Authorization value that answers the response's Digest challenge (RFC 7616), if it has one. All are bytes. */
export function answerDigest(responseHeaders: Header[], hop: Hop, user: string): string | undefined {
  const challenges = digestChallenges(responseHeaders);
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
  const protection = qop && (/\bauth\b(?!-)/.test(qop) ? 'auth' : 'auth-int');
  const account = hash(name, realm, password);
  const identity = /-sess$/i.test(algorithm ?? '') ? hash(account, nonce, clientNonce) : account;
  const bodyHash = protection === 'auth-int' ? [hash(hop.body?.toString('latin1') ?? '')] : [];
  const counted = protection ? ['00000001', clientNonce, protection] : [];
  const response = hash(identity, nonce, ...counted, hash(hop.method, hop.path, ...bodyHash));
  return [
    `Digest username=${quoted(name)}, realm=${quoted(realm)}, nonce=${quoted(nonce)}, uri=${quoted(hop.path)}`,
    `response="${response}"`,
    protection && `cnonce="${clientNonce}", nc=00000001, qop=${protection}`,
    opaque !== undefined && `opaque=${quoted(opaque)}`,
    algorithm && `algorithm=${algorithm}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The request with the headers that sign it. `scope` is curl's `aws:amz[:region[:service]]`. */
export function signForAws(hop: Hop, scope: string, user: string | undefined): Hop {
  const [provider = '', , region, service] = scope.split(':');
  if (provider.toLowerCase() !== 'aws')
    throw new Problem(`aws-sigv4 signs only for the provider aws, not ${provider}`);
  const [accessKeyId, secretAccessKey] = splitOnce(user ?? '', ':');
  if (!secretAccessKey)
    throw new Problem('aws-sigv4 needs the option user, as ACCESS_KEY_ID:SECRET_ACCESS_KEY');
  const signed = headersToText(hop.headers).filter(({ name }) =>
    /^(?:host|content-type|x-amz-.*)$/i.test(name),
  );
  const headers = Object.fromEntries(signed.map(({ name, value }) => [name, value]));
  const payload = createHash('sha256')
    .update(hop.body ?? '')
    .digest('hex');
  const request = { host: hop.url.hostname, method: hop.method, path: hop.path, headers, region, service };
  const signer = new aws4.RequestSigner(
    { ...request, body: hop.body, doNotModifyHeaders: true },
    { accessKeyId, secretAccessKey },
  );
  const added = [{ name: 'X-Amz-Date', value: signer.getDateTime() }];
  if (signer.service === 's3') added.push({ name: 'X-Amz-Content-Sha256', value: payload });
  const missing = added.filter(({ name }) => !signed.some((header) => isNamed(header, name.toLowerCase())));
  for (const { name, value } of missing) (signer.request.headers as Record<string, string>)[name] = value;
  const authorization = { name: 'Authorization', value: String(signer.sign().headers?.Authorization) };
  return { ...hop, headers: [...hop.headers, ...missing, authorization] };
}

/** The `login:password` that the netrc file has for this host. */
export function findInNetrc(host: string, options: RequestOptions): string | undefined {
  const path = options['netrc-file'] ?? join(homedir(), '.netrc');
  let text: string;
  try {
    text = decodeFile(readFileSync(path));
  } catch (error) {
    if (options['netrc-optional']) return undefined;
    throw new Problem(`cannot read ${basename(path)}: ${fileErrorReason(error)}`, {
      hint: 'netrc-optional allows that.',
    });
  }
  const words = text.replace(/^[ \t]*#.*/gm, '').match(/"(?:[^"\\]|\\.)*"|\S+/g) ?? [];
  const machines: Record<string, string | undefined>[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    if (word === 'machine' || word === 'default') machines.push({});
    const machine = machines.at(-1);
    if (machine && /^(?:machine|login|password|account)$/.test(word))
      machine[word] = unquote(words[++at] ?? '');
  }
  const found = machines.find(({ machine }) => machine === undefined || machine.toLowerCase() === host);
  return found && `${found.login ?? ''}:${found.password ?? ''}`;
}

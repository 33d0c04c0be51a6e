// Digest, AWS SigV4 and netrc: loaded only by requests that ask for them.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join } from 'node:path';
import aws4 from 'aws4';
import { Problem } from '../model/diagnostic.ts';
import { headerValues, isNamed, type Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { digest } from '../support/builtins.ts';
import { decodeFile } from '../support/charset.ts';
import { fileErrorReason } from '../support/errors.ts';
import { splitOnce, unquote } from '../support/text.ts';
import type { Hop } from './request.ts';

const DIGEST_HASHES: Record<string, string> = {
  MD5: 'md5',
  'SHA-256': 'sha256',
  'SHA-512-256': 'sha512-256',
};

/** The Authorization value that answers the response's Digest challenge (RFC 7616), if it has one. */
export function answerDigest(responseHeaders: Header[], hop: Hop, user: string): string | undefined {
  const challenge = headerValues(responseHeaders, 'www-authenticate').find((value) =>
    /\bdigest /i.test(value),
  );
  if (!challenge) return undefined;
  const fields = [...challenge.matchAll(/(\w+)=("(?:[^"\\]|\\.)*"|[^\s,]*)/g)];
  const {
    realm = '',
    nonce = '',
    qop,
    opaque,
    algorithm,
  } = Object.fromEntries(fields.map(([, name = '', value = '']) => [name.toLowerCase(), unquote(value)]));
  const [, hashName = '', session] = /^(.*?)(-SESS)?$/.exec((algorithm ?? 'MD5').toUpperCase()) ?? [];
  const hashAlgorithm = DIGEST_HASHES[hashName];
  if (!hashAlgorithm)
    throw new Problem(`the server asks for Digest with ${algorithm}, which is not supported`);
  const hash = (...parts: (string | Buffer)[]): string =>
    digest(hashAlgorithm, parts.join(':')).toString('hex');

  const [name, password = ''] = splitOnce(user, ':');
  const uri = hop.url.pathname + hop.url.search;
  const clientNonce = randomBytes(16).toString('hex');
  const protection = qop && (/\bauth\b(?!-)/.test(qop) ? 'auth' : 'auth-int');
  const identity = session
    ? hash(hash(name, realm, password), nonce, clientNonce)
    : hash(name, realm, password);
  const bodyHash = protection === 'auth-int' ? [digest(hashAlgorithm, hop.body ?? '').toString('hex')] : [];
  const counted = protection ? ['00000001', clientNonce, protection] : [];
  const response = hash(identity, nonce, ...counted, hash(hop.method, uri, ...bodyHash));
  return [
    `Digest username=${JSON.stringify(name)}, realm="${realm}", nonce="${nonce}", uri="${uri}", response="${response}"`,
    protection && `cnonce="${clientNonce}", nc=00000001, qop=${protection}`,
    opaque !== undefined && `opaque="${opaque}"`,
    algorithm && `algorithm=${algorithm}`,
  ]
    .filter(Boolean)
    .join(', ');
}

/** The headers that sign the request. `scope` is curl's `aws:amz[:region[:service]]`. */
export function signForAws(hop: Hop, scope: string, user: string | undefined): Header[] {
  const [provider = '', , region, service] = scope.split(':');
  if (provider.toLowerCase() !== 'aws')
    throw new Problem(`aws-sigv4 signs only for the provider aws, not ${provider}`);
  const [accessKeyId, secretAccessKey] = splitOnce(user ?? '', ':');
  if (!secretAccessKey)
    throw new Problem('aws-sigv4 needs the option user, as ACCESS_KEY_ID:SECRET_ACCESS_KEY');
  const signed = hop.headers.filter(({ name }) => /^(?:host|content-type|x-amz-.*)$/i.test(name));
  const headers = Object.fromEntries(signed.map(({ name, value }) => [name, value]));
  const payload = digest('sha256', hop.body ?? '').toString('hex');
  const { hostname, pathname, search } = hop.url;
  const request = { host: hostname, method: hop.method, path: pathname + search, headers, region, service };
  const signer = new aws4.RequestSigner(
    { ...request, body: hop.body, doNotModifyHeaders: true },
    { accessKeyId, secretAccessKey },
  );
  const added = [{ name: 'X-Amz-Date', value: signer.getDateTime() }];
  if (signer.service === 's3') added.push({ name: 'X-Amz-Content-Sha256', value: payload });
  const missing = added.filter(({ name }) => !signed.some((header) => isNamed(header, name.toLowerCase())));
  for (const { name, value } of missing) (signer.request.headers as Record<string, string>)[name] = value;
  return [...missing, { name: 'Authorization', value: String(signer.sign().headers?.Authorization) }];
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

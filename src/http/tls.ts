import { createHash, createPublicKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { basename } from 'node:path';
import type { Duplex } from 'node:stream';
import {
  checkServerIdentity,
  connect,
  createSecureContext,
  type SecureContext,
  type SecureContextOptions,
  type TLSSocket,
} from 'node:tls';
import { Problem } from '../model/diagnostic.ts';
import type { Certificate } from '../model/exchange.ts';
import { certificatesKey, isPem, isPublicKeyHash, type RequestOptions } from '../model/options.ts';
import type { Environment } from '../model/settings.ts';
import { decodeFile } from '../support/charset.ts';
import { errorCode, errorMessage, fileErrorReason } from '../support/errors.ts';
import { cached } from '../support/lazy.ts';
import { readCaStore, type CaStore } from './ca-store.ts';
import type { CaSources } from './errors.ts';
import type { Endpoint } from './route.ts';

export interface TlsSettings {
  offersHttp2: boolean;
  /** If this is given, the system's CAs are trusted too, and so are those that its variables name. */
  caEnvironment: Environment | undefined;
}

/** A context parses every CA that it trusts, so connections with the same certificates share one. */
const contexts = new Map<Environment | undefined, Map<string, SecureContext>>();
const caStores = new WeakMap<Environment, CaStore>();

const caStoreOf = (caEnvironment: Environment): CaStore =>
  cached(caStores, caEnvironment, () => readCaStore(caEnvironment));
const sha256 = (bytes: Buffer): string => createHash('sha256').update(bytes).digest('base64');

function readOptionFile(option: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Problem(`cannot read the ${option} file ${basename(path)}: ${fileErrorReason(error)}`);
  }
}

function certificateInDer(bytes: Buffer): string | undefined {
  try {
    return new X509Certificate(bytes).toString();
  } catch {
    return undefined;
  }
}

/** PEM text, or the bytes of a file that cannot be turned into it. */
function readKeyFile(option: string, value: string): string | Buffer {
  if (isPem(value)) return value;
  const bytes = readOptionFile(option, value);
  const text = decodeFile(bytes);
  return isPem(text) ? text : (certificateInDer(bytes) ?? bytes);
}

function readPem(option: string, value: string): string {
  const content = readKeyFile(option, value);
  if (typeof content === 'string') return content;
  throw new Problem(`the ${option} file ${basename(value)} is not in PEM format`, {
    hint: 'Convert it with openssl.',
  });
}

function clientIdentity({ cert, key }: RequestOptions): SecureContextOptions {
  if (cert === undefined) return {};
  const content = readKeyFile('cert', cert);
  if (typeof content !== 'string') return { pfx: content };
  // As in curl, the key may be in the certificate's file.
  return { cert: content, key: key === undefined ? content : readPem('key', key) };
}

function identityHint(error: unknown, isPfx: boolean): string {
  const reason = `${errorCode(error)} ${errorMessage(error)}`;
  if (/DECRYPT|PASS|INTERRUPTED|mac verify/.test(reason))
    return `Give the key's password after the certificate: cert: file.${isPfx ? 'pfx' : 'pem'}:password`;
  if (!isPfx) return 'Check cert and key.';
  return /unsupported/i.test(reason)
    ? 'Its cipher is too old for OpenSSL 3. Export it again with AES, or convert it with openssl pkcs12 -legacy.'
    : 'cert takes a file in PEM or PKCS #12 format.';
}

function createContext(options: RequestOptions, caEnvironment: Environment | undefined): SecureContext {
  const { cacert, certPassword: passphrase } = options;
  const ca =
    cacert === undefined ? caEnvironment && caStoreOf(caEnvironment).certificates : readPem('cacert', cacert);
  const identity = clientIdentity(options);
  try {
    // As in curl, a trusted certificate need not be the root of its chain.
    return createSecureContext({ ...identity, ca, passphrase, allowPartialTrustChain: ca !== undefined });
  } catch (error) {
    throw new Problem(`cannot use the client certificate and key: ${errorMessage(error).split(':').at(-1)}`, {
      hint: identityHint(error, identity.pfx !== undefined),
    });
  }
}

export function caSources(cacert: string | undefined, caEnvironment: Environment | undefined): CaSources {
  const hasCacert = cacert !== undefined;
  return { hasCacert, errors: caEnvironment && !hasCacert ? caStoreOf(caEnvironment).errors : [] };
}

export function startTls(
  socket: Duplex,
  { host }: Endpoint,
  options: RequestOptions,
  { offersHttp2, caEnvironment }: TlsSettings,
): TLSSocket {
  const known = cached(contexts, caEnvironment, () => new Map<string, SecureContext>());
  return connect({
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    secureContext: cached(known, certificatesKey(options), () => createContext(options, caEnvironment)),
    rejectUnauthorized: !options.insecure,
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
    ALPNProtocols: offersHttp2 ? ['h2', 'http/1.1'] : ['http/1.1'],
  });
}

function pinnedHashes(pin: string): string[] {
  if (isPublicKeyHash(pin)) return pin.split(';').map((hash) => hash.trim().replace('sha256//', ''));
  const bytes = readOptionFile('pinnedpubkey', pin);
  try {
    const der = isPem(bytes.toString())
      ? createPublicKey(bytes).export({ type: 'spki', format: 'der' })
      : bytes;
    return [sha256(der)];
  } catch {
    throw new Problem(`the pinnedpubkey file ${basename(pin)} holds no public key`);
  }
}

function checkPin(certificate: X509Certificate | undefined, pin: string): void {
  const key = certificate?.publicKey.export({ type: 'spki', format: 'der' });
  const hash = key ? sha256(key) : '';
  if (!pinnedHashes(pin).includes(hash)) {
    throw new Problem("the server's public key is not the pinned one", { actual: `sha256//${hash}` });
  }
}

/** Describes the peer's certificate, and throws if its key is not the pinned one. */
export function peerCertificate(socket: TLSSocket, pin: string | undefined): Certificate | undefined {
  const certificate = socket.getPeerX509Certificate();
  if (pin) checkPin(certificate, pin);
  if (!certificate) return undefined;
  const oneLine = (name: string | undefined): string | undefined =>
    name?.replaceAll('\n', ', ').replaceAll('\\,', ',');
  return {
    Subject: oneLine(certificate.subject),
    Issuer: oneLine(certificate.issuer),
    'Start-Date': new Date(certificate.validFrom),
    'Expire-Date': new Date(certificate.validTo),
    'Serial-Number': certificate.serialNumber.toLowerCase().replace(/..(?!$)/g, '$&:'),
    'Subject-Alt-Name': certificate.subjectAltName,
    Value: certificate.toString().trim(),
  };
}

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
import { findAuthorities, type Authorities } from './authorities.ts';
import type { TrustAdvice } from './errors.ts';
import type { Endpoint } from './route.ts';

export interface TlsChoices {
  offersHttp2: boolean;
  /** If given, the machine's authorities are trusted too, with those that these variables name. */
  machine: Environment | undefined;
}

const contexts = new Map<string, SecureContext>();
const authorities = new WeakMap<Environment, Authorities>();

const authoritiesOf = (machine: Environment): Authorities =>
  cached(authorities, machine, () => findAuthorities(machine));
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
function readMaterial(option: string, value: string): string | Buffer {
  if (isPem(value)) return value;
  const bytes = readOptionFile(option, value);
  const text = decodeFile(bytes);
  return isPem(text) ? text : (certificateInDer(bytes) ?? bytes);
}

function readPem(option: string, value: string): string {
  const material = readMaterial(option, value);
  if (typeof material === 'string') return material;
  throw new Problem(`the ${option} file ${basename(value)} is not in PEM format`, {
    hint: 'Convert it with openssl.',
  });
}

function clientIdentity({ cert, key }: RequestOptions): SecureContextOptions {
  if (cert === undefined) return {};
  const material = readMaterial('cert', cert);
  if (typeof material !== 'string') return { pfx: material };
  // As in curl, the key may be in the certificate's file.
  return { cert: material, key: key === undefined ? material : readPem('key', key) };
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

function createContext(options: RequestOptions, machine: Environment | undefined): SecureContext {
  const { cacert, certPassword: passphrase } = options;
  const ca =
    cacert === undefined ? machine && authoritiesOf(machine).certificates : readPem('cacert', cacert);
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

export function trustAdvice(cacert: string | undefined, machine: Environment | undefined): TrustAdvice {
  const hasCacert = cacert !== undefined;
  return { hasCacert, faults: machine && !hasCacert ? authoritiesOf(machine).faults : [] };
}

export function startTls(
  socket: Duplex,
  { host }: Endpoint,
  options: RequestOptions,
  { offersHttp2, machine }: TlsChoices,
): TLSSocket {
  const key = `${certificatesKey(options)}\n${machine !== undefined}`;
  return connect({
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    secureContext: cached(contexts, key, () => createContext(options, machine)),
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
export function examinePeer(socket: TLSSocket, pin: string | undefined): Certificate | undefined {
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

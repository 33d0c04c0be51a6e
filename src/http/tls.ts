import { createPublicKey, type X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import { basename } from 'node:path';
import {
  checkServerIdentity,
  connect,
  createSecureContext,
  type SecureContext,
  type TLSSocket,
} from 'node:tls';
import { Problem } from '../model/diagnostic.ts';
import type { Certificate } from '../model/exchange.ts';
import { certificatesKey, isPem, isPublicKeyHash, type RequestOptions } from '../model/options.ts';
import { digest } from '../support/builtins.ts';
import { decodeFile } from '../support/charset.ts';
import { errorCode, errorMessage, fileErrorReason } from '../support/errors.ts';
import { cached } from '../support/lazy.ts';
import type { Endpoint } from './route.ts';

const contexts = new Map<string, SecureContext>();

function readOptionFile(option: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Problem(`cannot read the ${option} file ${basename(path)}: ${fileErrorReason(error)}`);
  }
}

function readPem(option: string, value: string | undefined): string | undefined {
  if (value === undefined || isPem(value)) return value;
  const text = decodeFile(readOptionFile(option, value));
  if (isPem(text)) return text;
  throw new Problem(`the ${option} file ${basename(value)} is not in PEM format`, {
    hint: 'Convert it with openssl.',
  });
}

function createContext({ cacert, cert, key, certPassword: passphrase }: RequestOptions): SecureContext {
  const certificate = readPem('cert', cert);
  // As in curl, the key may be in the certificate's file.
  const material = {
    ca: readPem('cacert', cacert),
    cert: certificate,
    key: readPem('key', key) ?? certificate,
  };
  try {
    // As in curl, a trusted certificate need not be the root of its chain.
    return createSecureContext({ ...material, passphrase, allowPartialTrustChain: cacert !== undefined });
  } catch (error) {
    const isLocked = /DECRYPT|PASS|INTERRUPTED/.test(errorCode(error));
    throw new Problem(`cannot use the client certificate and key: ${errorMessage(error).split(':').at(-1)}`, {
      hint: isLocked
        ? "Give the key's password after the certificate: cert: file.pem:password"
        : 'Check cert and key.',
    });
  }
}

export function startTls(
  socket: Socket,
  { host }: Endpoint,
  options: RequestOptions,
  offersHttp2: boolean,
): TLSSocket {
  return connect({
    socket,
    host,
    servername: isIP(host) ? undefined : host,
    secureContext: cached(contexts, certificatesKey(options), () => createContext(options)),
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
    return [digest('sha256', der).toString('base64')];
  } catch {
    throw new Problem(`the pinnedpubkey file ${basename(pin)} holds no public key`);
  }
}

function checkPin(certificate: X509Certificate | undefined, pin: string): void {
  const key = certificate?.publicKey.export({ type: 'spki', format: 'der' });
  const hash = key ? digest('sha256', key).toString('base64') : '';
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

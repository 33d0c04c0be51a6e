// The CAs that curl would trust on this machine, together with Node's own.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';
import type { Environment } from '../model/settings.ts';
import { decodeFile } from '../support/charset.ts';
import { fileErrorReason } from '../support/errors.ts';

export interface CaStore {
  certificates: string[];
  /** A sentence for each variable that names something unreadable. */
  errors: string[];
}

const VARIABLES = ['CURL_CA_BUNDLE', 'SSL_CERT_FILE', 'SSL_CERT_DIR', 'NODE_EXTRA_CA_CERTS'];
/** Where Debian, Red Hat, SUSE, and Alpine or macOS keep their CAs. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

function readIfPossible(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

function readFileOrFolder(path: string): string[] {
  if (!statSync(path).isDirectory()) return [decodeFile(readFileSync(path))];
  return readdirSync(path).map((name) => readIfPossible(join(path, name)));
}

/** Node can read the stores of Windows and macOS from version 22.15 on. */
function systemStore(): string[] {
  const { getCACertificates } = tls as { getCACertificates?: (kind: 'system') => string[] };
  return [...SYSTEM_BUNDLES.map(readIfPossible), ...(getCACertificates?.('system') ?? [])];
}

export function readCaStore(environment: Environment): CaStore {
  const texts = [...tls.rootCertificates, ...systemStore()];
  const errors: string[] = [];
  for (const name of VARIABLES) {
    const value = environment[name] ?? '';
    const paths = name === 'SSL_CERT_DIR' ? value.split(delimiter) : [value];
    try {
      for (const path of paths.filter(Boolean)) texts.push(...readFileOrFolder(path));
    } catch (error) {
      errors.push(`${name} cannot be read: ${fileErrorReason(error)}.`);
    }
  }
  // The sources mostly repeat each other, in lines of different lengths.
  const found = texts.flatMap((text) => text.match(CERTIFICATE) ?? []);
  const distinct = new Map(found.map((pem) => [pem.replace(/\s/g, ''), pem]));
  return { certificates: [...distinct.values()], errors };
}

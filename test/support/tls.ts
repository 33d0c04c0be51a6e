import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:https';
import forge from 'node-forge';
import { lazy } from '../../src/support/lazy.ts';
import { serve } from './server.ts';

const DAY = 86_400_000;
const newKey = () =>
  generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs1', format: 'pem' });
const [authorityKey, leafKey] = [newKey(), newKey()];
let serial = 10;

function issue(name, key, extensions, daysLeft = 30, issuer = { name: 'Test CA', key: authorityKey }) {
  const { n, e } = forge.pki.privateKeyFromPem(key);
  const certificate = forge.pki.createCertificate();
  certificate.publicKey = forge.pki.setRsaPublicKey(n, e);
  certificate.serialNumber = String(++serial);
  certificate.validity.notBefore = new Date(Date.now() - 10 * DAY);
  certificate.validity.notAfter = new Date(Date.now() + daysLeft * DAY);
  certificate.setSubject([{ name: 'commonName', value: name }]);
  certificate.setIssuer([{ name: 'commonName', value: issuer.name }]);
  certificate.setExtensions(extensions);
  certificate.sign(forge.pki.privateKeyFromPem(issuer.key), forge.md.sha256.create());
  return forge.pki.certificateToPem(certificate);
}

export const authority = issue('Test CA', authorityKey, [{ name: 'basicConstraints', cA: true }]);

/** Signing is slow, so the usual identity is issued once. */
const usualIdentity = lazy(() => identity(['127.0.0.1', 'api.test']));

export function identity(names = undefined, daysLeft = 30) {
  if (!names) return usualIdentity();
  const altNames = names.map((name) => (/^\d/.test(name) ? { type: 7, ip: name } : { type: 2, value: name }));
  return {
    key: leafKey,
    cert: issue(names.at(-1), leafKey, [{ name: 'subjectAltName', altNames }], daysLeft),
  };
}

export const lockKey = (key, passphrase) =>
  createPrivateKey(key).export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase });

export function serveTls(t, routes = {}, options = {}, create = createServer) {
  return serve(t, routes, {
    scheme: 'https',
    create: (handler) => create({ ...identity(), ...options }, handler),
  });
}

/** A server's identity, issued by an intermediate CA below `authority`. */
export function chainedIdentity() {
  const issuer = { name: 'Test Intermediate', key: newKey() };
  const altNames = [{ type: 7, ip: '127.0.0.1' }];
  return {
    key: leafKey,
    cert: issue('127.0.0.1', leafKey, [{ name: 'subjectAltName', altNames }], 30, issuer),
    intermediate: issue(issuer.name, issuer.key, [{ name: 'basicConstraints', cA: true }]),
  };
}

export function asPfx({ key, cert }, password) {
  const { pki, pkcs12, asn1 } = forge;
  const bundle = pkcs12.toPkcs12Asn1(pki.privateKeyFromPem(key), pki.certificateFromPem(cert), password, {
    algorithm: '3des',
  });
  return Buffer.from(asn1.toDer(bundle).getBytes(), 'latin1');
}

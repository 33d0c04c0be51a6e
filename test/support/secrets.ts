// A store of secrets that has scanned some targets, and short ways to write those targets.
import { Redactor } from '../../src/report/redact.ts';
import { SecretStore } from '../../src/secrets/store.ts';
import { excerpt } from '../../src/support/text.ts';

export function scanned(targets, policy = {}) {
  const masks = [];
  const secrets = new SecretStore({ mask: new Set(), unmask: new Set(), detects: true, ...policy }, (mask) =>
    masks.push(mask),
  );
  for (const target of targets) secrets.scan(target);
  return { masks, redactor: new Redactor(secrets) };
}

export const response = (body, ...quotes) => ({
  kind: 'response',
  calls: [],
  preview: excerpt(body, 4096),
  quotes,
  wholeBody: () => body,
});
export const variable = (name, value) => ({ kind: 'variable', name, value });
export const output = (name, value) => ({ kind: 'output', name, value });
export const header = (name, value) => ({ kind: 'request', headers: [{ name, value }] });

export function redactorOf(...secrets) {
  return scanned(secrets.map((value) => ({ kind: 'declared', name: 'KEY', value }))).redactor;
}

import { createHash, createHmac } from 'node:crypto';

/** A text, and how it spells its bytes: `hex`, `base64` or a charset. */
type Input = [text: string, encoding: string];

const CHARSETS: Record<string, BufferEncoding> = { iso88591: 'latin1', usascii: 'ascii' };

function bytesOf([text, encoding]: Input): Buffer {
  const name = encoding.toLowerCase().replace(/[-_]/g, '');
  const known = CHARSETS[name] ?? name;
  if (!Buffer.isEncoding(known)) throw new Error(`the encoding ${encoding} is not supported`);
  if (known === 'hex' && !/^(?:[\da-f]{2})*$/i.test(text)) throw new Error('this text is not hexadecimal');
  return Buffer.from(String(text), known);
}

/** With a key, an HMAC. */
export function digest(
  algorithm: string,
  key: Input | null,
  inputs: Input[],
): { hex: string; base64: string } {
  const hash = key ? createHmac(algorithm, bytesOf(key)) : createHash(algorithm);
  for (const input of inputs) hash.update(bytesOf(input));
  const bytes = hash.digest();
  return { hex: bytes.toString('hex'), base64: bytes.toString('base64') };
}

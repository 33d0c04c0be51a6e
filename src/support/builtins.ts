// Each of these costs milliseconds to load and many runs need none of them, so they load on first use.
import type * as Crypto from 'node:crypto';
import type * as Vm from 'node:vm';
import type * as Zlib from 'node:zlib';

export const crypto = (): typeof Crypto => process.getBuiltinModule('node:crypto');
export const vm = (): typeof Vm => process.getBuiltinModule('node:vm');
export const zlib = (): typeof Zlib => process.getBuiltinModule('node:zlib');

export function digest(algorithm: string, data: Buffer | string): Buffer {
  return crypto().createHash(algorithm).update(data).digest();
}

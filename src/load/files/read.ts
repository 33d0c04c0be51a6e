import { closeSync, openSync, readSync } from 'node:fs';
import { relative, sep } from 'node:path';
import { Problem, type Diagnostic } from '../../model/diagnostic.ts';
import { MAX_FILE_BYTES } from '../../model/limits.ts';
import { decodeFile, findMisreadLine } from '../../support/charset.ts';
import { fileErrorReason } from '../../support/errors.ts';
import { formatSize } from '../../support/units.ts';

const buffer = Buffer.allocUnsafeSlow(64 * 2 ** 10);

export function displayName(path: string, root: string): string {
  const name = path.startsWith(root + sep) ? path.slice(root.length + 1) : relative(root, path);
  return sep === '/' ? name : name.replaceAll(sep, '/');
}

/** Reads up to the limit and no further, whatever size the file claims: it may be a pipe or a device. */
function readDescriptor(descriptor: number): Buffer {
  const chunks: Buffer[] = [];
  for (let size = 0, count; (count = readSync(descriptor, buffer)) > 0;) {
    size += count;
    if (size > MAX_FILE_BYTES) {
      throw new Problem(`it is larger than the limit of ${formatSize(MAX_FILE_BYTES)}`, {
        hint: 'Keep a large body in a file of its own.',
      });
    }
    chunks.push(Buffer.from(buffer.subarray(0, count)));
  }
  return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
}

/** Throws a problem whose message is the reason alone. */
export function readSmallFile(path: string): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    return readDescriptor(descriptor);
  } catch (error) {
    throw error instanceof Problem ? error : new Problem(fileErrorReason(error));
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readTextFile(path: string): string {
  return decodeFile(readSmallFile(path));
}

/** Which code page a file has cannot be known, so an unlikely guess is said aloud. */
export function encodingWarnings(bytes: Buffer, file: string): Diagnostic[] {
  const line = findMisreadLine(bytes);
  const message = 'this file is not UTF-8, and this line may be misread as Windows-1252';
  return line ? [{ severity: 'warning', stage: 'plan', message, file, line, hint: 'Save it as UTF-8.' }] : [];
}

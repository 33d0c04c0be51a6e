// Undoes the compressions that Content-Encoding and Transfer-Encoding name.
import { brotliDecompressSync, constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { Problem } from '../model/diagnostic.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { bodyTooLarge } from './errors.ts';
import { TransportProblem } from './request.ts';
import { decompressZstd } from './zstd.ts';

export interface DecompressOptions {
  maxBytes: number;
  /** Refuse every encoding that is not known, as Hurl does. */
  strict?: boolean;
  /** Return what there is of a body that was cut short, or that is still arriving. */
  partial?: boolean;
}

type Decompressor = (bytes: Buffer, options: DecompressOptions) => Buffer;

const MAX_ENCODINGS = 5;
/** These change the bytes. Any other unknown name is a server's mistake, such as `UTF-8` or `binary`. */
const UNSUPPORTED = /^(?:x-)?(?:compress|dcb|dcz|sdch|exi|aes128gcm|pack200-gzip|bzip2|xz|lzma|lz4|snappy)$/;

function zlibOptions(
  { maxBytes, partial }: DecompressOptions,
  flush: number = constants.Z_SYNC_FLUSH,
): object {
  return { maxOutputLength: maxBytes, finishFlush: partial ? flush : undefined };
}

const gzip: Decompressor = (bytes, options) => gunzipSync(bytes, zlibOptions(options));

const br: Decompressor = (bytes, options) =>
  brotliDecompressSync(bytes, zlibOptions(options, constants.BROTLI_OPERATION_FLUSH));

/** Some servers send deflate without its zlib wrapper. */
const deflate: Decompressor = (bytes, options) =>
  ((bytes[0] ?? 0) % 16 === 8 ? inflateSync : inflateRawSync)(bytes, zlibOptions(options));

const zstd: Decompressor = (bytes, { maxBytes, partial }) => {
  const blocks: Uint8Array[] = [];
  let size = 0;
  const isComplete = decompressZstd(bytes, (block) => {
    size += block.length;
    if (size > maxBytes) throw bodyTooLarge(maxBytes, 'expands past');
    blocks.push(block);
  });
  if (!isComplete && !partial) throw new Error('unexpected end of file');
  return Buffer.concat(blocks);
};

const DECOMPRESSORS = new Map(Object.entries({ gzip, 'x-gzip': gzip, br, deflate, zstd }));

export const isCompression = (encoding: string): boolean => DECOMPRESSORS.has(encoding);

function undo(bytes: Buffer, encoding: string, options: DecompressOptions): Buffer {
  const decompressor = DECOMPRESSORS.get(encoding);
  if (!decompressor) {
    if (/^(?:identity|none)$/.test(encoding) || !(options.strict || UNSUPPORTED.test(encoding))) return bytes;
    throw new TransportProblem(`the body has Content-Encoding ${encoding}, which cannot be decoded`);
  }
  try {
    return decompressor(bytes, options);
  } catch (error) {
    if (error instanceof Problem) throw error;
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') throw bodyTooLarge(options.maxBytes, 'expands past');
    throw new TransportProblem(`the ${encoding} body is damaged: ${errorMessage(error)}`);
  }
}

/** `encodings` are in lower case, and in the order that the server applied them. */
export function decompress(body: Buffer, encodings: string[], options: DecompressOptions): Buffer {
  if (body.length === 0) return body;
  if (encodings.length > MAX_ENCODINGS)
    throw new TransportProblem('the body is encoded more than five times over');
  return encodings.reduceRight((bytes, encoding) => undo(bytes, encoding, options), body);
}

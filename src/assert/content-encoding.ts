import { brotliDecompressSync, constants, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib';
import { Problem } from '../model/diagnostic.ts';
import { headerValues, type Response } from '../model/exchange.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { formatSize } from '../support/units.ts';
import { decompressZstd } from './zstd.ts';

export interface Decoding {
  maxBytes: number;
  /** Refuse every name that is not known, as Hurl does. */
  strict?: boolean;
  /** Give what there is of a body that was cut short. */
  partial?: boolean;
}

type Decompressor = (bytes: Buffer, decoding: Decoding) => Buffer;

const MOST_ENCODINGS = 5;
/** These do change the bytes. Any other name is a server's slip, such as `UTF-8` or `binary`. */
const UNSUPPORTED = /^(?:x-)?(?:compress|dcb|dcz|sdch|exi|aes128gcm|pack200-gzip|bzip2|xz|lzma|lz4|snappy)$/;

function tooLarge(maxBytes: number): Problem {
  return new Problem(`the body expands past the max-body limit of ${formatSize(maxBytes)}`, {
    hint: 'Raise max-body if that is expected.',
  });
}

function zlibOptions({ maxBytes, partial }: Decoding, flush: number): object {
  return { maxOutputLength: maxBytes, finishFlush: partial ? flush : undefined };
}

const gzip: Decompressor = (bytes, decoding) =>
  gunzipSync(bytes, zlibOptions(decoding, constants.Z_SYNC_FLUSH));

const brotli: Decompressor = (bytes, decoding) =>
  brotliDecompressSync(bytes, zlibOptions(decoding, constants.BROTLI_OPERATION_FLUSH));

const deflate: Decompressor = (bytes, decoding) => {
  // Some servers send it without its zlib wrapper.
  const inflate = (bytes[0] ?? 0) % 16 === 8 ? inflateSync : inflateRawSync;
  return inflate(bytes, zlibOptions(decoding, constants.Z_SYNC_FLUSH));
};

const zstd: Decompressor = (bytes, { maxBytes, partial }) => {
  const blocks: Uint8Array[] = [];
  let size = 0;
  try {
    decompressZstd(bytes, (block) => {
      size += block.length;
      if (size > maxBytes) throw tooLarge(maxBytes);
      blocks.push(block);
    });
  } catch (error) {
    if (!partial) throw error;
  }
  return Buffer.concat(blocks);
};

const DECOMPRESSORS = new Map(Object.entries({ gzip, 'x-gzip': gzip, br: brotli, deflate, zstd }));

function decompress(bytes: Buffer, encoding: string, decoding: Decoding): Buffer {
  const decompressor = DECOMPRESSORS.get(encoding);
  if (!decompressor) {
    if (!decoding.strict && !UNSUPPORTED.test(encoding)) return bytes;
    throw new Problem(`the body has Content-Encoding ${encoding}, which cannot be decoded`);
  }
  try {
    return decompressor(bytes, decoding);
  } catch (error) {
    if (error instanceof Problem) throw error;
    if (errorCode(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(decoding.maxBytes);
    const reason = error instanceof RangeError ? 'unexpected end of file' : errorMessage(error);
    throw new Problem(`the ${encoding} body is damaged: ${reason}`);
  }
}

/** The body without its Content-Encoding. */
export function decodeContent({ headers, rawBody }: Response, decoding: Decoding): Buffer {
  const header = headerValues(headers, 'content-encoding').join(',');
  const encodings = header.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (rawBody.length === 0) return rawBody;
  if (encodings.length > MOST_ENCODINGS) throw new Problem('the body is encoded more than five times over');
  return encodings
    .filter((encoding) => encoding !== 'identity' && encoding !== 'none')
    .reduceRight((bytes, encoding) => decompress(bytes, encoding, decoding), rawBody);
}

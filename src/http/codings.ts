// Decompresses a body while it arrives.
import { pipeline, type Transform } from 'node:stream';
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { Problem } from '../model/diagnostic.ts';
import { errorMessage } from '../support/errors.ts';
import { tooLarge } from './errors.ts';
import { listedIn } from './head.ts';
import { TransportProblem, type ResponseHead } from './request.ts';

const MOST_CODINGS = 5;
/** Four bytes can stand for 128 KiB, and max-body is checked only between steps. */
const ZSTD_STEP_BYTES = 1024;
const ZSTD_STEP_MS = 2000;
/** A stream that is cut short still gives all that it held. */
const TO_THE_CUT = { finishFlush: constants.Z_SYNC_FLUSH };

/** `start` is the first piece of the source. */
type Decoder = (source: AsyncIterable<Buffer>, start: Buffer) => AsyncIterable<Uint8Array>;

function through(source: AsyncIterable<Buffer>, transform: Transform): Transform {
  // An error reaches whoever reads the result.
  return pipeline(source, transform, () => undefined);
}

/** Node 20 has no zstd. */
async function* unzstd(source: AsyncIterable<Buffer>): AsyncGenerator<Uint8Array> {
  const { Decompress } = await import('fzstd');
  const blocks: Uint8Array[] = [];
  let stepEnd = 0;
  const decoder = new Decompress((block) => {
    // The library moves a frame's whole window for each block, however large the frame says it is.
    if (performance.now() > stepEnd) throw new TransportProblem('the zstd body takes too long to decode');
    blocks.push(block);
  });
  for await (const piece of source) {
    for (let at = 0; at < piece.length; at += ZSTD_STEP_BYTES) {
      stepEnd = performance.now() + ZSTD_STEP_MS;
      decoder.push(piece.subarray(at, at + ZSTD_STEP_BYTES));
      yield* blocks.splice(0);
    }
  }
}

const gunzip: Decoder = (source) => through(source, createGunzip(TO_THE_CUT));

const DECODERS = new Map<string, Decoder>([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  // Some servers send "deflate" without its zlib wrapper.
  [
    'deflate',
    (source, [first = 0]) =>
      through(source, (first % 16 === 8 ? createInflate : createInflateRaw)(TO_THE_CUT)),
  ],
  [
    'br',
    (source) => through(source, createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH })),
  ],
  ['zstd', unzstd],
]);

/** The compressions that a header lists, in the order that they were applied. */
export function codingsIn(head: ResponseHead, header: string): string[] {
  return listedIn(head, header).filter((coding) => DECODERS.has(coding));
}

async function* undo(
  source: AsyncIterable<Buffer>,
  coding: string,
  maxBytes: number,
): AsyncGenerator<Buffer> {
  const rest = source[Symbol.asyncIterator]();
  const first = await rest.next();
  if (first.done) return;
  const whole = async function* (): AsyncGenerator<Buffer> {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => rest };
  };
  let size = 0;
  try {
    for await (const piece of DECODERS.get(coding)?.(whole(), first.value) ?? []) {
      size += piece.length;
      if (size > maxBytes) throw tooLarge(maxBytes);
      yield Buffer.from(piece);
    }
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw new TransportProblem(`the ${coding} body is damaged: ${errorMessage(error)}`);
  }
}

export function decompressed(
  source: AsyncIterable<Buffer>,
  codings: string[],
  maxBytes: number,
): AsyncIterable<Buffer> {
  if (codings.length > MOST_CODINGS)
    throw new TransportProblem('the body is encoded more than five times over');
  return codings.reduceRight((bytes, coding) => undo(bytes, coding, maxBytes), source);
}

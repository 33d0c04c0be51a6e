// Node 20 has no zstd, so one library decodes it on every version.
import { Decompress } from 'fzstd';
import { MAX_FILTER_MS } from '../model/limits.ts';
import { formatSize } from '../support/units.ts';
import { TransportProblem } from './request.ts';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const MIN_FRAME_BYTES = 8;
const MAX_FRAME_HEADER_BYTES = 18;
/** This is the limit of the reference decoder, and so of curl. */
const MAX_WINDOW_BYTES = 2 ** 27;

interface FrameHeader {
  length: number;
  windowBytes: number;
  checksumLength: number;
}

/** RFC 8878, section 3.1.1.1. */
function readFrameHeader(frame: Buffer): FrameHeader {
  const flags = frame.readUInt8(4);
  const isSingleSegment = (flags & 0x20) !== 0;
  const sizeAt = (isSingleSegment ? 5 : 6) + ([0, 1, 2, 4][flags & 3] ?? 0);
  const sizeLength = [isSingleSegment ? 1 : 0, 2, 4, 8][flags >> 6] ?? 0;
  const windowBytes = isSingleSegment
    ? frame.readUIntLE(sizeAt, Math.min(sizeLength, 6))
    : 2 ** (10 + (frame.readUInt8(5) >> 3));
  return { length: sizeAt + sizeLength, windowBytes, checksumLength: flags & 4 };
}

/**
 * The length of the first frame, or Infinity if it is cut short. The library allocates whatever window a
 * frame asks for, so each frame is checked here before the library sees it.
 */
function frameLength(bytes: Buffer): number {
  const magic = bytes.readUInt32LE(0);
  if (magic >>> 4 === SKIPPABLE_MAGIC) return 8 + bytes.readUInt32LE(4);
  if (magic !== FRAME_MAGIC) throw new Error('unknown frame header');
  const header = readFrameHeader(Buffer.concat([bytes], MAX_FRAME_HEADER_BYTES));
  if (header.windowBytes > MAX_WINDOW_BYTES) {
    throw new TransportProblem(`the zstd body needs a window of more than ${formatSize(MAX_WINDOW_BYTES)}`);
  }
  let at = header.length;
  while (at + 3 <= bytes.length) {
    const block = bytes.readUIntLE(at, 3);
    const isOneRepeatedByte = (block & 6) === 2;
    at += 3 + (isOneRepeatedByte ? 1 : block >> 3);
    if (block & 1) return at + header.checksumLength;
  }
  return Infinity;
}

/** Calls `onBlock` with each piece of the output. Returns false if the input is cut short. */
export function decompressZstd(bytes: Buffer, onBlock: (block: Uint8Array) => void): boolean {
  const deadline = performance.now() + MAX_FILTER_MS;
  let rest = bytes;
  while (rest.length >= MIN_FRAME_BYTES) {
    const length = frameLength(rest);
    const isCut = length > rest.length;
    const decoder = new Decompress((block) => {
      if (performance.now() > deadline) throw new TransportProblem('the zstd body takes too long to decode');
      onBlock(block);
    });
    try {
      if (rest.readUInt32LE(0) === FRAME_MAGIC) decoder.push(rest.subarray(0, length), true);
    } catch (error) {
      // The library throws at the cut, after it has delivered every whole block.
      if (!isCut || error instanceof TransportProblem) throw error;
    }
    if (isCut) return false;
    rest = rest.subarray(length);
  }
  return rest.length === 0;
}

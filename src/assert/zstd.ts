// Node 20 has no zstd, so one library decodes it on every version.
import { Decompress } from 'fzstd';
import { Problem } from '../model/diagnostic.ts';
import { MAX_FILTER_MS } from '../model/limits.ts';
import { formatSize } from '../support/units.ts';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
/** The reference decoder's limit, and so curl's. */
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

/** The library sets aside whatever window a frame asks for, so frames are measured and given to it one by one. */
function lengthOfFrame(bytes: Buffer): number {
  const magic = bytes.readUInt32LE(0);
  if (magic >>> 4 === SKIPPABLE_MAGIC) return 8 + bytes.readUInt32LE(4);
  if (magic !== FRAME_MAGIC) throw new Error('unknown frame header');
  const header = readFrameHeader(bytes);
  if (header.windowBytes > MAX_WINDOW_BYTES) {
    throw new Problem(`the zstd body needs a window of more than ${formatSize(MAX_WINDOW_BYTES)}`);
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

/** Calls `onBlock` with each piece of the output. Throws where the input is damaged or cut short. */
export function decompressZstd(bytes: Buffer, onBlock: (block: Uint8Array) => void): void {
  const deadline = performance.now() + MAX_FILTER_MS;
  const checkTime = (): void => {
    if (performance.now() > deadline) throw new Problem('the zstd body takes too long to decode');
  };
  let rest = bytes;
  while (rest.length > 0) {
    const length = lengthOfFrame(rest);
    const decoder = new Decompress((block) => {
      checkTime();
      onBlock(block);
    });
    if (rest.readUInt32LE(0) === FRAME_MAGIC) decoder.push(rest.subarray(0, length), true);
    if (length > rest.length) throw new Error('unexpected end of file');
    rest = rest.subarray(length);
  }
}

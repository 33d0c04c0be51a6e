import { MAX_HEADER_BYTES } from '../model/limits.ts';

/**
 * Rewrites the lines of a chunked body in strict form. Like curl, it takes bare line feeds, anything after
 * a size, and any trailer. After a line that it cannot repair, it passes everything on, for undici to reject.
 */
export class ChunkNormalizer {
  private expected: 'size' | 'end of data' | 'trailer' | 'nothing' = 'size';
  private dataLeft: number = 0;
  private line: string = '';

  constructor(private readonly emit: (bytes: Buffer) => void) {}

  feed(received: Buffer): void {
    let bytes = received;
    while (bytes.length > 0) {
      const used =
        this.dataLeft > 0 || this.expected === 'nothing' ? this.takeData(bytes) : this.takeLine(bytes);
      bytes = bytes.subarray(used);
    }
  }

  private takeData(bytes: Buffer): number {
    const data = this.expected === 'nothing' ? bytes : bytes.subarray(0, this.dataLeft);
    this.dataLeft -= data.length;
    this.emit(data);
    return data.length;
  }

  private takeLine(bytes: Buffer): number {
    const end = bytes.indexOf(0x0a) + 1;
    const used = end || bytes.length;
    this.line += bytes.toString('latin1', 0, used);
    if (end === 0 && this.line.length <= MAX_HEADER_BYTES) return used;
    const normalized = end === 0 ? undefined : this.normalize(this.line);
    if (normalized === undefined) this.expected = 'nothing';
    if (normalized !== '') this.emit(Buffer.from(normalized ?? this.line, 'latin1'));
    this.line = '';
    return used;
  }

  private normalize(line: string): string | undefined {
    const isEmpty = /^\r*\n/.test(line);
    if (this.expected === 'end of data') {
      this.expected = 'size';
      return isEmpty ? '\r\n' : undefined;
    }
    if (this.expected === 'trailer') {
      if (isEmpty) this.expected = 'nothing';
      return isEmpty ? '\r\n' : '';
    }
    const size = /^[\da-f]{1,16}(?![\da-fx])/i.exec(line)?.[0];
    if (size === undefined) return undefined;
    this.dataLeft = parseInt(size, 16);
    this.expected = this.dataLeft > 0 ? 'end of data' : 'trailer';
    return `${size}\r\n`;
  }
}

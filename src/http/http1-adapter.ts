// undici sends and accepts a strict HTTP/1.1. Smoke tests need what curl does: HTTP/1.0, `Expect`, headers
// exactly as written, the response's version, and servers that bend the rules. So undici is given this stream
// in place of the socket, and each message is adapted on its way through.
import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { MAX_HEADER_BYTES } from '../model/limits.ts';
import { excerpt } from '../support/text.ts';
import { formatSize } from '../support/units.ts';
import { ChunkNormalizer } from './chunks.ts';
import { Http2Required } from './errors.ts';
import { endOfHead, framingOf, isHttp2Frame, parseHead, strictHead } from './head.ts';
import { TransportProblem, type ResponseHead } from './request.ts';

const EMPTY: Buffer = Buffer.alloc(0);

export class Http1Adapter extends Duplex {
  /** The head of the response to the latest request, once it has arrived. */
  head: ResponseHead | undefined;
  /** Whether any byte of that response has arrived. */
  hasResponseBytes: boolean = false;
  private requestHead: Buffer | undefined;
  private undiciHead: Buffer = EMPTY;
  /** The bytes of an incomplete response head. It is undefined while no head is expected. */
  private pending: Buffer | undefined;
  private chunks: ChunkNormalizer | undefined;

  constructor(private readonly socket: Socket) {
    super();
    socket.on('data', (bytes: Buffer) => this.receive(bytes));
    socket.on('end', () => this.push(null));
    socket.on('error', (error) => this.destroy(error));
    socket.on('close', () => socket.readableEnded || this.destroy());
  }

  get isOpen(): boolean {
    return !this.destroyed && this.socket.writable;
  }

  /** Starts an exchange, in which this head is sent in place of undici's. */
  begin(head: Buffer): void {
    this.requestHead = head;
    this.head = undefined;
    this.hasResponseBytes = false;
    this.pending = EMPTY;
    this.chunks = undefined;
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    // The body is in memory as a whole, so there is no need to wait for the socket.
    if (this.isOpen) this.socket.write(Buffer.concat(writes.flatMap(({ chunk }) => this.replaceHead(chunk))));
    done();
  }

  override _read(): void {
    this.socket.resume();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.socket.destroy();
    done(error);
  }

  private replaceHead(bytes: Buffer): Buffer[] {
    if (!this.requestHead) return [bytes];
    const written = this.undiciHead.length > 0 ? Buffer.concat([this.undiciHead, bytes]) : bytes;
    const end = endOfHead(written);
    this.undiciHead = end < 0 ? written : EMPTY;
    if (end < 0) return [];
    const pieces = [this.requestHead, written.subarray(end)];
    this.requestHead = undefined;
    return pieces;
  }

  private receive(bytes: Buffer): void {
    try {
      if (!this.hasResponseBytes && isHttp2Frame(bytes)) throw new Http2Required();
      const body = this.pending ? this.takeHead(this.pending, bytes) : bytes;
      if (this.chunks) this.chunks.feed(body);
      else if (body.length > 0) this.pass(body);
    } catch (problem) {
      this.destroy(problem as Error);
    }
  }

  private pass(bytes: Buffer): void {
    if (!this.push(bytes)) this.socket.pause();
  }

  /** Returns the bytes that follow the head. */
  private takeHead(earlier: Buffer, received: Buffer): Buffer {
    this.hasResponseBytes = true;
    let bytes = earlier.length > 0 ? Buffer.concat([earlier, received]) : received;
    for (;;) {
      while (bytes[0] === 0x0d || bytes[0] === 0x0a) bytes = bytes.subarray(1);
      const end = endOfHead(bytes);
      if ((end < 0 ? bytes.length : end) > MAX_HEADER_BYTES) {
        throw new TransportProblem(
          `the response's headers are past the limit of ${formatSize(MAX_HEADER_BYTES)}`,
        );
      }
      if (end < 0 && 'HTTP/'.startsWith(bytes.toString('latin1', 0, 5))) {
        this.pending = bytes;
        return EMPTY;
      }
      const head = end < 0 ? undefined : parseHead(bytes.toString('latin1', 0, end));
      if (!head) {
        throw new TransportProblem('the answer is not HTTP/1', {
          actual: excerpt(bytes.toString('latin1', 0, 101), 100),
          hint: 'Check the port, and whether the server wants https://.',
          runHint: "Check the port in `variables`, and whether the server's URL starts with https://.",
        });
      }
      bytes = bytes.subarray(end);
      // 100 Continue and 103 Early Hints come before the real response.
      if (head.status >= 200 || head.status === 101) {
        this.accept(head);
        return bytes;
      }
    }
  }

  private accept(head: ResponseHead): void {
    this.head = head;
    this.pending = undefined;
    const framing = framingOf(head);
    if (framing === 'chunks') this.chunks = new ChunkNormalizer((bytes) => this.pass(bytes));
    this.pass(Buffer.from(strictHead(head, framing), 'latin1'));
  }
}

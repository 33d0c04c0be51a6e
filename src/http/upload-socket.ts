import { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { errorCode } from '../support/errors.ts';
import type { RawRequest } from './request.ts';

type Done = (error?: Error | null) => void;

/** A smaller body is written at once, before the server can have answered. */
const UPLOAD_BYTES = 2 ** 16;

export const isUpload = ({ body }: RawRequest): boolean => (body?.length ?? 0) > UPLOAD_BYTES;

function ignoringHangUp(done: Done): Done {
  return (error) => done(/^(?:EPIPE|ECONNRESET)$/.test(errorCode(error)) ? null : error);
}

/**
 * A server may refuse a large body and hang up while it is being sent. An ordinary socket is destroyed by the
 * write that then fails, with the refusal unread. This one goes on reading, and learns of the end that way.
 */
export class UploadSocket extends Socket {
  override _write(chunk: Buffer, encoding: BufferEncoding, done: Done): void {
    super._write(chunk, encoding, ignoringHangUp(done));
  }

  override _writev(chunks: { chunk: Buffer; encoding: BufferEncoding }[], done: Done): void {
    super._writev?.(chunks, ignoringHangUp(done));
  }

  /** TLS takes over a socket's file descriptor and skips `_write`, so it gets this stream instead. */
  asStream(): Duplex {
    // Duplex.from would wait for ever for a socket that has ended to drain.
    const stream = new Duplex({
      allowHalfOpen: false,
      read: (): void => void this.resume(),
      write: (chunk: Buffer, _, done): void => {
        if (this.writable) this.write(chunk, () => done());
        else done();
      },
      destroy: (error, done): void => {
        this.destroy();
        done(error);
      },
    });
    this.on('data', (chunk: Buffer) => stream.push(chunk) || this.pause());
    this.on('end', () => stream.push(null));
    this.on('error', (error) => stream.destroy(error));
    return stream;
  }
}

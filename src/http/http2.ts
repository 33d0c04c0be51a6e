// Node's own HTTP/2. undici 7's throws from an event handler when its socket closes without an error,
// which would end the process, and it fails a request in flight on a graceful GOAWAY.
import {
  connect,
  constants,
  type ClientHttp2Session,
  type IncomingHttpHeaders,
  type OutgoingHttpHeaders,
} from 'node:http2';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { decodeUndeclared } from '../support/charset.ts';
import type { Hop } from './request.ts';
import type { Channel, ResponseHead, Transfer } from './transfer.ts';

const NOT_IN_HTTP2 = /^(?:connection|keep-alive|transfer-encoding|upgrade|expect)$/;

function requestHeaders({ method, target, headers }: Hop): OutgoingHttpHeaders {
  const fields: Record<string, string> = { ':method': method, ':path': target };
  for (const header of headers) {
    const name = header.name.toLowerCase().replace(/^host$/, ':authority');
    // Node writes each character as one byte.
    const value = Buffer.from(header.value).toString('latin1');
    const earlier = Object.hasOwn(fields, name) ? fields[name] + (name === 'cookie' ? '; ' : ', ') : '';
    if (!NOT_IN_HTTP2.test(name)) fields[name] = earlier + value;
  }
  return fields;
}

function responseHead(fields: IncomingHttpHeaders, raw: string[]): ResponseHead {
  const headers = raw.flatMap((name, index) =>
    index % 2 === 1 || name.startsWith(':')
      ? []
      : [{ name, value: decodeUndeclared(Buffer.from(raw[index + 1] ?? '', 'latin1')) }],
  );
  return { version: '2', status: Number(fields[':status']), statusText: '', headers };
}

export class Http2Channel implements Channel {
  private readonly session: ClientHttp2Session;

  constructor(socket: Socket, origin: string) {
    this.session = connect(origin, {
      createConnection: () => socket,
      settings: { enablePush: false },
      maxHeaderListPairs: 1000,
    });
    // Each open stream is told of the error too.
    this.session.on('error', () => undefined);
  }

  get isOpen(): boolean {
    return !this.session.closed && !this.session.destroyed;
  }

  close(): void {
    this.session.destroy();
  }

  dispatch(transfer: Transfer): void {
    const { hop, pacedBody } = transfer;
    const stream = this.session.request(requestHeaders(hop), { endStream: !hop.body?.length });
    let hasHead = false;
    transfer.wasWritten = true;
    stream.on('response', (fields: IncomingHttpHeaders, _flags: number, raw: string[]) => {
      hasHead = true;
      transfer.onHead(responseHead(fields, raw), () => stream.resume());
    });
    stream.on('data', (chunk: Buffer) => transfer.onData(chunk) || stream.pause());
    stream.on('error', (error) => transfer.onError(error, false));
    // A stream also ends when its connection does, and then has the code of a cancelled one.
    const end = (): void => {
      const isWhole = hasHead && stream.readableEnded && !(stream.rstCode > constants.NGHTTP2_NO_ERROR);
      if (isWhole) transfer.onComplete();
      else transfer.onError(Object.assign(new Error('closed'), { code: 'UND_ERR_SOCKET' }), false);
    };
    stream.on('end', end).on('close', end);
    if (pacedBody) Readable.from(pacedBody).pipe(stream);
    else if (hop.body?.length) stream.end(hop.body);
  }
}

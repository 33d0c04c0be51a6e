// This uses Node's own HTTP/2. That of undici 7 throws from an event handler when its socket closes without an error,
// which would end the process, and it fails a request in flight on a graceful GOAWAY.
import {
  connect,
  constants,
  type ClientHttp2Session,
  type ClientHttp2Stream,
  type IncomingHttpHeaders,
  type OutgoingHttpHeaders,
} from 'node:http2';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { headerValue } from '../model/exchange.ts';
import { isRead } from '../model/parsed-file.ts';
import type { RawRequest, ResponseHead } from './request.ts';
import type { Channel, NoResponseReason, Transfer } from './transfer.ts';

const { NGHTTP2_FLAG_END_STREAM, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_NO_ERROR, NGHTTP2_REFUSED_STREAM } =
  constants;
const SLICE_BYTES = 2 ** 16;
const NOT_IN_HTTP2 = /^(?:(?:proxy-)?connection|keep-alive|transfer-encoding|upgrade|http2-settings|expect)$/;

function requestHeaders({ method, target, headers }: RawRequest): OutgoingHttpHeaders {
  const fields: Record<string, string> = { ':method': method, ':path': target };
  for (const header of headers) {
    const name = header.name.toLowerCase().replace(/^host$/, ':authority');
    if (NOT_IN_HTTP2.test(name) || (name === 'te' && header.value !== 'trailers')) continue;
    const earlier = Object.hasOwn(fields, name) ? fields[name] + (name === 'cookie' ? '; ' : ', ') : '';
    fields[name] = earlier + header.value;
  }
  return fields;
}

/** Node counts a queued write against the session's memory, and past that limit refuses the response. */
function* inSlices(body: Buffer): Generator<Buffer> {
  for (let at = 0; at < body.length; at += SLICE_BYTES) yield body.subarray(at, at + SLICE_BYTES);
}

function responseHead(fields: IncomingHttpHeaders, raw: string[]): ResponseHead {
  const headers = raw.flatMap((name, index) =>
    index % 2 === 1 || name.startsWith(':') ? [] : [{ name, value: raw[index + 1] ?? '' }],
  );
  return { version: '2', status: Number(fields[':status']), statusText: '', headers };
}

export class Http2Channel implements Channel {
  private readonly session: ClientHttp2Session;
  private latest: ClientHttp2Stream | undefined;
  private goaway: { code: number; lastStreamId: number } | undefined;

  constructor(socket: Socket, origin: string) {
    this.session = connect(origin, {
      createConnection: () => socket,
      settings: { enablePush: false },
      maxHeaderListPairs: 1000,
    });
    // Each open stream is told of the error too.
    this.session.on('error', () => undefined);
    this.session.on('goaway', (code: number, lastStreamId: number) => {
      this.goaway = { code, lastStreamId };
    });
  }

  get isOpen(): boolean {
    return !this.session.closed && !this.session.destroyed;
  }

  get isSending(): boolean {
    return this.latest?.writable ?? false;
  }

  close(): void {
    this.session.destroy();
  }

  dispatch(transfer: Transfer): void {
    const { request, throttledBody } = transfer;
    const upload = request.body?.length ? Readable.from(throttledBody ?? inSlices(request.body)) : undefined;
    let stream: ClientHttp2Stream;
    try {
      stream = this.session.request(requestHeaders(request), { endStream: !upload });
    } catch (error) {
      return transfer.onError(error, 'unsent');
    }
    this.latest = stream;
    let hasHead = false;
    let bytesLeft = NaN;
    stream.on('response', (fields: IncomingHttpHeaders, flags: number, raw: string[]) => {
      const head = responseHead(fields, raw);
      hasHead = true;
      // As in curl, a refusal ends the upload.
      if (head.status >= 300) upload?.unpipe(stream);
      bytesLeft = flags & NGHTTP2_FLAG_END_STREAM ? 0 : Number(headerValue(head.headers, 'content-length'));
      transfer.onHead(head, stream);
    });
    stream.on('data', (chunk: Buffer) => {
      bytesLeft -= chunk.length;
      transfer.onData(chunk);
    });
    const end = (error?: Error): void => {
      // A stream also ends when its connection does, and then has the code of a cancelled one.
      const endedWell = !error && stream.readableEnded && !(stream.rstCode > NGHTTP2_NO_ERROR);
      // A server that refuses an upload may reset the stream once its answer is whole.
      if (hasHead && (endedWell || bytesLeft === 0)) return transfer.onComplete();
      const closed = Object.assign(new Error('closed'), { code: 'UND_ERR_SOCKET' });
      transfer.onError(error ?? closed, this.noResponseReason(stream, request));
    };
    stream.on('error', end).on('end', end).on('close', end);
    upload?.pipe(stream);
  }

  private noResponseReason(
    { id = Infinity, rstCode }: ClientHttp2Stream,
    { method }: RawRequest,
  ): NoResponseReason {
    const { goaway } = this;
    if (!goaway) {
      if (rstCode === NGHTTP2_HTTP_1_1_REQUIRED) return 'needs HTTP/1.1';
      return rstCode === NGHTTP2_REFUSED_STREAM ? 'refused' : 'closed';
    }
    const wasRefused = id > goaway.lastStreamId || rstCode === NGHTTP2_REFUSED_STREAM;
    const needsHttp1 = [goaway.code, rstCode].includes(NGHTTP2_HTTP_1_1_REQUIRED);
    if (needsHttp1 && (wasRefused || isRead(method))) return 'needs HTTP/1.1';
    return wasRefused ? 'refused' : 'closed';
  }
}

import type { Socket } from 'node:net';
import { Client, errors, type Dispatcher } from 'undici';
import { headerValue } from '../model/exchange.ts';
import { requestHead } from './head.ts';
import type { Channel, Transfer } from './transfer.ts';
import { Wire } from './wire.ts';

/** The wire writes the real head. undici is told only what changes how it treats the exchange. */
function outlineOf({ hop, options, pacedBody }: Transfer): Dispatcher.DispatchOptions {
  // Left to itself, undici closes after a HEAD or after a GET with a body, which would end an NTLM handshake.
  const keepsOpen = options.ntlm ? { reset: false } : {};
  return {
    method: hop.method,
    path: '/',
    body: (pacedBody ?? hop.body) as Buffer | undefined,
    headers: pacedBody && ['content-length', String(hop.body?.length)],
    upgrade: headerValue(hop.headers, 'upgrade'),
    idempotent: false,
    ...(hop.endsConnection ? { reset: true } : keepsOpen),
  };
}

export class Http1Channel implements Channel {
  private readonly client: Client;
  private readonly wire: Wire;

  constructor(
    private readonly socket: Socket,
    origin: string,
  ) {
    const wire = new Wire(socket);
    // undici listens for errors only while the stream is its own.
    this.wire = wire.on('error', () => undefined);
    this.client = new Client(origin, {
      // undici gets this one stream and no other, so it can never send a request again by itself.
      connect: (_, callback): void =>
        queueMicrotask(() => {
          // Given a socket's error in the callback, it would ask again for ever.
          if (wire.destroyed) void this.client.destroy(wire.errored ?? new errors.SocketError('closed'));
          else callback(null, wire as unknown as Socket);
        }),
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  get isOpen(): boolean {
    return this.wire.isOpen;
  }

  get isSending(): boolean {
    return this.socket.writableLength > 0;
  }

  close(): void {
    this.wire.destroy();
  }

  dispatch(transfer: Transfer): void {
    const { wire } = this;
    const { hop, options } = transfer;
    let wasWritten = false;
    const onHead = (flow: Dispatcher.DispatchController): void => {
      if (wire.head) transfer.onHead(wire.head, flow);
    };
    this.client.dispatch(outlineOf(transfer), {
      onRequestStart: () => {
        wasWritten = true;
        wire.begin(requestHead(hop, options['http1.0'] ? '1.0' : '1.1'));
      },
      onResponseStart: onHead,
      onResponseData: (_, chunk) => transfer.onData(chunk),
      onResponseEnd: () => transfer.onComplete(),
      onRequestUpgrade: (flow) => {
        onHead(flow);
        transfer.onComplete();
        this.close();
      },
      onResponseError: (_, error) => {
        if (!wasWritten) transfer.onError(error, 'unsent');
        else transfer.onError(error, wire.answered ? undefined : 'closed');
      },
    });
  }
}

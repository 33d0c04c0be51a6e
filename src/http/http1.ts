import type { Socket } from 'node:net';
import { Client, errors, type Dispatcher } from 'undici';
import { headerValue } from '../model/exchange.ts';
import { requestHead } from './head.ts';
import { Http1Adapter } from './http1-adapter.ts';
import type { Channel, Transfer } from './transfer.ts';

/** The adapter writes the real head, so undici is told only what changes how it treats the exchange. */
function undiciOptions({ request, throttledBody }: Transfer, staysOpen: boolean): Dispatcher.DispatchOptions {
  // By default undici closes after a HEAD, or a GET with a body, which would end an authentication handshake.
  const reset = request.endsConnection || (staysOpen ? false : undefined);
  return {
    method: request.method,
    path: '/',
    body: (throttledBody ?? request.body) as Buffer | undefined,
    headers: throttledBody && ['content-length', String(request.body?.length)],
    upgrade: headerValue(request.headers, 'upgrade'),
    idempotent: false,
    reset,
  };
}

export class Http1Channel implements Channel {
  private readonly client: Client;
  private readonly adapter: Http1Adapter;

  constructor(
    private readonly socket: Socket,
    origin: string,
    private readonly staysOpen: boolean,
  ) {
    const adapter = new Http1Adapter(socket);
    // undici listens for errors only while the stream is its own.
    this.adapter = adapter.on('error', () => undefined);
    this.client = new Client(origin, {
      // undici gets this one stream and no other, so it can never send a request again by itself.
      connect: (_, callback): void =>
        queueMicrotask(() => {
          // If the callback were given the socket's error, undici would reconnect for ever.
          if (adapter.destroyed)
            void this.client.destroy(adapter.errored ?? new errors.SocketError('closed'));
          else callback(null, adapter as unknown as Socket);
        }),
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  get isOpen(): boolean {
    return this.adapter.isOpen;
  }

  get isSending(): boolean {
    return this.socket.writableLength > 0;
  }

  close(): void {
    this.adapter.destroy();
  }

  dispatch(transfer: Transfer): void {
    const { adapter } = this;
    const { request, options } = transfer;
    let wasWritten = false;
    const onHead = (flow: Dispatcher.DispatchController): void => {
      if (adapter.head) transfer.onHead(adapter.head, flow);
    };
    this.client.dispatch(undiciOptions(transfer, this.staysOpen), {
      onRequestStart: () => {
        wasWritten = true;
        adapter.begin(requestHead(request, options['http1.0'] ? '1.0' : '1.1'));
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
        else transfer.onError(error, adapter.hasResponseBytes ? undefined : 'closed');
      },
    });
  }
}

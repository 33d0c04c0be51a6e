import type { Socket } from 'node:net';
import { Client } from 'undici';
import { headerValue } from '../model/exchange.ts';
import type { Channel, Transfer } from './transfer.ts';
import { Wire } from './wire.ts';

export class Http1Channel implements Channel {
  private readonly client: Client;
  private readonly wire: Wire;

  constructor(
    private readonly socket: Socket,
    origin: string,
  ) {
    let unclaimed: Socket | undefined = socket;
    this.wire = new Wire(socket);
    this.client = new Client(origin, {
      // undici gets this one socket and no other, so it can never send a request again by itself.
      connect: (_, callback): void => {
        const claimed = unclaimed;
        unclaimed = undefined;
        queueMicrotask(() =>
          claimed ? callback(null, claimed) : callback(new Error('the connection closed'), null),
        );
      },
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  close(): void {
    this.socket.destroy();
  }

  dispatch(transfer: Transfer): void {
    const { wire } = this;
    const { hop, options, pacedBody } = transfer;
    const onHead = (resume: () => void): boolean =>
      wire.head !== undefined && transfer.onHead(wire.head, resume);
    // The wire writes the real head. undici is told only what changes how it treats the exchange.
    const request = {
      method: hop.method,
      path: '/',
      body: (pacedBody ?? hop.body) as Buffer | undefined,
      headers: pacedBody && ['content-length', String(hop.body?.length)],
      reset: options['http1.0'] || /close/i.test(headerValue(hop.headers, 'connection') ?? '') || undefined,
      upgrade: headerValue(hop.headers, 'upgrade'),
      idempotent: false,
    };
    this.client.dispatch(request, {
      onConnect: () => {
        transfer.wasWritten = true;
        wire.begin(hop, options['http1.0'] ? '1.0' : '1.1');
      },
      onHeaders: (_status, _headers, resume) => onHead(resume),
      onData: (chunk) => transfer.onData(chunk),
      onComplete: () => transfer.onComplete(),
      onUpgrade: () => {
        onHead(() => undefined);
        transfer.onComplete();
        this.close();
      },
      onError: (error) => transfer.onError(error, transfer.wasWritten && wire.answered),
    });
  }
}

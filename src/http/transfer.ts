import { PassThrough } from 'node:stream';
import type { Problem } from '../model/diagnostic.ts';
import { headerTokens, headerValue } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { networkNow, sleep } from '../support/clock.ts';
import type { Deadline } from './deadline.ts';
import { decompress, isCompression } from './decompress.ts';
import { bodyTooLarge, missingEvents, transferError } from './errors.ts';
import type { Events } from './events.ts';
import { isStream } from './head.ts';
import { TransportProblem, type RawRequest, type ResponseHead } from './request.ts';

export interface Received {
  head: ResponseHead;
  rawBody: Buffer;
  events?: string;
  /** A time on the network clock. */
  firstByteAt: number;
  /** Why the body is incomplete, if it is. */
  bodyError?: TransportProblem;
}

/** One socket that speaks one version of HTTP, and carries one request at a time. */
export interface Channel {
  readonly isOpen: boolean;
  /** Whether the last request's body is still on its way. */
  readonly isSending: boolean;
  dispatch(transfer: Transfer): void;
  close(): void;
}

interface Flow {
  pause(): void;
  resume(): void;
}

/** Why no response came. Only with `closed` may the server have acted on the request. */
export type NoResponseReason = 'unsent' | 'closed' | 'refused' | 'needs HTTP/1.1';

export class NoResponse extends Error {
  constructor(
    readonly problem: Problem,
    readonly reason: NoResponseReason,
  ) {
    super(problem.message);
  }
}

async function* throttled(body: Buffer, bytesPerSecond: number): AsyncGenerator<Buffer> {
  const size = Math.ceil(bytesPerSecond / 10);
  for (let at = 0; at < body.length; at += size) {
    if (at > 0) await sleep(100);
    yield body.subarray(at, at + size);
  }
}

/** One request and its response on a channel, within the limits on size, rate and time. */
export class Transfer {
  private readonly chunks: Buffer[] = [];
  private size: number = 0;
  private head: ResponseHead | undefined;
  private firstByteAt: number = 0;
  private flow: Flow | undefined;
  private stream: { body: PassThrough; wanted: number; events: Promise<Events> } | undefined;
  /** Unset once the transfer has ended. */
  private settle: ((failure?: Error) => void) | undefined;

  constructor(
    readonly request: RawRequest,
    readonly options: RequestOptions,
    private readonly channel: Channel,
    private readonly maxBytes: number,
  ) {}

  /** The request's body in pieces that keep to the rate limit, if there is one. */
  get throttledBody(): AsyncGenerator<Buffer> | undefined {
    const rate = this.options['limit-rate'];
    return rate && this.request.body?.length ? throttled(this.request.body, rate) : undefined;
  }

  async run(deadline: Deadline): Promise<Received> {
    const failure = await new Promise<Error | undefined>((resolve) => {
      this.settle = resolve;
      deadline.during(`waiting for ${this.request.url.host} to answer`, (problem) => this.onError(problem));
      if (this.settle !== undefined) this.channel.dispatch(this);
    });
    const { head, firstByteAt, stream } = this;
    stream?.body.end();
    if (!head || (failure && !(failure instanceof TransportProblem))) throw failure;
    const received = { head, firstByteAt, rawBody: Buffer.concat(this.chunks.splice(0)), bodyError: failure };
    return stream
      ? withEvents(received, await stream.events, stream.wanted)
      : this.withoutTransferEncoding(received);
  }

  onHead(head: ResponseHead, flow: Flow): void {
    this.head = head;
    this.flow = flow;
    this.firstByteAt = networkNow();
    const { method, events, endsAtStream } = this.request;
    if (events !== undefined && head.status >= 200 && head.status < 300)
      return this.countEvents(head, events);
    if (endsAtStream && isStream(head)) return this.stop();
    const hasBody = method !== 'HEAD' && head.status !== 304;
    if (hasBody && Number(headerValue(head.headers, 'content-length')) > this.maxBytes) {
      this.stop(bodyTooLarge(this.maxBytes));
    }
  }

  onData(chunk: Buffer): void {
    if (!this.settle) return;
    this.size += chunk.length;
    this.chunks.push(chunk);
    this.stream?.body.write(chunk);
    if (this.size > this.maxBytes) return this.stop(bodyTooLarge(this.maxBytes));
    const rate = this.options['limit-rate'];
    if (!rate) return;
    const dueAt = this.firstByteAt + (this.size / rate) * 1000;
    this.flow?.pause();
    setTimeout(() => this.flow?.resume(), Math.max(0, dueAt - networkNow())).unref();
  }

  onComplete(): void {
    this.settle?.();
    this.settle = undefined;
  }

  onError(error: unknown, reason?: NoResponseReason): void {
    if (!this.settle) return;
    const { head, size, request } = this;
    const problem = transferError(error, request, head, size);
    this.stop(reason && !head ? new NoResponse(problem, reason) : problem);
  }

  private stop(failure?: Error): void {
    if (!this.settle) return;
    this.settle(failure);
    this.settle = undefined;
    this.channel.close();
  }

  private countEvents(head: ResponseHead, wanted: number): void {
    const body = new PassThrough();
    const events = import('./events.ts').then(({ readEvents }) =>
      readEvents(body, head, wanted, this.maxBytes),
    );
    const close = (): void => this.stop();
    events.then(close, close);
    this.stream = { body, wanted, events };
  }

  /** Unlike a Content-Encoding, a Transfer-Encoding is no part of the body. */
  private withoutTransferEncoding(received: Received): Received {
    const encodings = headerTokens(received.head.headers, 'transfer-encoding').filter(isCompression);
    if (encodings.length === 0) return received;
    try {
      const rawBody = decompress(received.rawBody, encodings, { maxBytes: this.maxBytes, partial: true });
      return { ...received, rawBody };
    } catch (error) {
      if (!(error instanceof TransportProblem)) throw error;
      return { ...received, bodyError: received.bodyError ?? error };
    }
  }
}

function withEvents(received: Received, { items, error }: Events, wanted: number): Received {
  // If no event came, the raw body tells the user more than an empty array.
  const events = items.length > 0 ? `[${items.join(',')}]` : undefined;
  if (items.length === wanted) return { ...received, events, bodyError: undefined };
  return { ...received, events, bodyError: error ?? missingEvents(items.length, wanted, received.bodyError) };
}

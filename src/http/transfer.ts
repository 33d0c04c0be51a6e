import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import type { Problem } from '../model/diagnostic.ts';
import { headerValue } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { networkNow, sleep } from '../support/clock.ts';
import { codingsIn, decompressed } from './codings.ts';
import type { Deadline } from './deadline.ts';
import type { Events } from './events.ts';
import { missingEvents, tooLarge, transferFault } from './errors.ts';
import { TransportProblem, type Hop, type ResponseHead } from './request.ts';

export interface Received {
  head: ResponseHead;
  rawBody: Buffer;
  events?: string;
  /** On the network clock. */
  firstByteAt: number;
  /** Why the body is not whole. */
  fault?: TransportProblem;
}

/** One socket, speaking one version of HTTP, carrying one request at a time. */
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

/** Why no byte of an answer came. Only a request whose connection just `closed` may have had an effect. */
export type Silence = 'unsent' | 'closed' | 'refused' | 'needs HTTP/1.1';

export class Unanswered extends Error {
  constructor(
    readonly problem: Problem,
    readonly silence: Silence,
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
    readonly hop: Hop,
    readonly options: RequestOptions,
    private readonly channel: Channel,
    private readonly maxBytes: number,
  ) {}

  /** The request's body in pieces that keep to the rate limit, if there is one. */
  get pacedBody(): AsyncGenerator<Buffer> | undefined {
    const rate = this.options['limit-rate'];
    return rate && this.hop.body?.length ? throttled(this.hop.body, rate) : undefined;
  }

  async run(deadline: Deadline): Promise<Received> {
    const failure = await new Promise<Error | undefined>((resolve) => {
      this.settle = resolve;
      deadline.during(`waiting for ${this.hop.url.host} to answer`, (problem) => this.onError(problem));
      if (this.settle !== undefined) this.channel.dispatch(this);
    });
    const { head, firstByteAt, stream } = this;
    stream?.body.end();
    if (!head || (failure && !(failure instanceof TransportProblem))) throw failure;
    const received = { head, firstByteAt, rawBody: Buffer.concat(this.chunks.splice(0)), fault: failure };
    return stream ? withEvents(received, await stream.events, stream.wanted) : this.withoutCodings(received);
  }

  onHead(head: ResponseHead, flow: Flow): void {
    this.head = head;
    this.flow = flow;
    this.firstByteAt = networkNow();
    const { method, events } = this.hop;
    if (events !== undefined && head.status >= 200 && head.status < 300)
      return this.countEvents(head, events);
    const hasBody = method !== 'HEAD' && head.status !== 304;
    if (hasBody && Number(headerValue(head.headers, 'content-length')) > this.maxBytes) {
      this.stop(tooLarge(this.maxBytes));
    }
  }

  onData(chunk: Buffer): void {
    if (!this.settle) return;
    this.size += chunk.length;
    this.chunks.push(chunk);
    this.stream?.body.write(chunk);
    if (this.size > this.maxBytes) return this.stop(tooLarge(this.maxBytes));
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

  onError(error: unknown, silence?: Silence): void {
    if (!this.settle) return;
    const { head, size, hop } = this;
    const problem = transferFault(error, hop, head, size);
    this.stop(silence && !head ? new Unanswered(problem, silence) : problem);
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
  private async withoutCodings(received: Received): Promise<Received> {
    const codings = codingsIn(received.head, 'transfer-encoding');
    if (codings.length === 0 || received.rawBody.length === 0) return received;
    try {
      const pieces = decompressed(Readable.from([received.rawBody]), codings, this.maxBytes);
      return { ...received, rawBody: await buffer(pieces) };
    } catch (error) {
      if (!(error instanceof TransportProblem)) throw error;
      return { ...received, fault: received.fault ?? error };
    }
  }
}

function withEvents(received: Received, { items, fault }: Events, wanted: number): Received {
  // Without any event, the body itself says more.
  const events = items.length > 0 ? `[${items.join(',')}]` : undefined;
  if (items.length === wanted) return { ...received, events, fault: undefined };
  return { ...received, events, fault: fault ?? missingEvents(items.length, wanted, received.fault) };
}

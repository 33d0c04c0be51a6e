import type { Problem } from '../model/diagnostic.ts';
import { headerValue, type Response } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { networkNow, sleep } from '../support/clock.ts';
import { formatSize } from '../support/units.ts';
import type { Deadline } from './deadline.ts';
import { transferFault } from './faults.ts';
import { TransportProblem, type Hop } from './request.ts';

export type ResponseHead = Pick<Response, 'version' | 'status' | 'statusText' | 'headers'>;

export interface Received {
  head: ResponseHead;
  rawBody: Buffer;
  /** On the network clock. */
  firstByteAt: number;
}

/** One socket, speaking one version of HTTP, carrying one request at a time. */
export interface Channel {
  readonly isOpen: boolean;
  dispatch(transfer: Transfer): void;
  close(): void;
}

/** The connection ended with no byte of an answer, as one does that the server had already given up. */
export class Unanswered extends Error {
  constructor(
    readonly problem: Problem,
    readonly wasWritten: boolean,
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
  /** Set by the channel. */
  wasWritten: boolean = false;
  private readonly chunks: Buffer[] = [];
  private size: number = 0;
  private head: ResponseHead | undefined;
  private firstByteAt: number = 0;
  private resume: (() => void) | undefined;
  private settle:
    { resolve(received: Received): void; reject(reason: Error): void; channel: Channel } | undefined;

  constructor(
    readonly hop: Hop,
    readonly options: RequestOptions,
    private readonly maxBytes: number,
    private readonly deadline: Deadline,
  ) {}

  /** The request's body in pieces that keep to the rate limit, if there is one. */
  get pacedBody(): AsyncGenerator<Buffer> | undefined {
    const rate = this.options['limit-rate'];
    return rate && this.hop.body?.length ? throttled(this.hop.body, rate) : undefined;
  }

  runOn(channel: Channel): Promise<Received> {
    return new Promise((resolve, reject) => {
      this.settle = { resolve, reject, channel };
      this.deadline.during(`waiting for ${this.hop.url.host} to answer`, (problem) => this.stop(problem));
      if (this.settle) channel.dispatch(this);
    });
  }

  /** Like `onData`, returns false to pause the channel until `resume` is called. */
  onHead(head: ResponseHead, resume: () => void): boolean {
    this.head = head;
    this.resume = resume;
    this.firstByteAt = networkNow();
    this.deadline.during('reading the body');
    const hasBody = this.hop.method !== 'HEAD' && head.status !== 304;
    return hasBody && Number(headerValue(head.headers, 'content-length')) > this.maxBytes
      ? this.stopAtLimit()
      : true;
  }

  onData(chunk: Buffer): boolean {
    this.size += chunk.length;
    if (this.size > this.maxBytes) return this.stopAtLimit();
    this.chunks.push(chunk);
    const rate = this.options['limit-rate'];
    if (!rate) return true;
    const dueAt = this.firstByteAt + (this.size / rate) * 1000;
    setTimeout(() => this.resume?.(), Math.max(0, dueAt - networkNow()));
    return false;
  }

  onComplete(): void {
    const { head, firstByteAt, settle } = this;
    this.settle = undefined;
    if (head)
      settle?.resolve({ head, firstByteAt, rawBody: Buffer.concat(this.chunks.splice(0), this.size) });
  }

  onError(error: unknown, wasAnswered: boolean): void {
    const { head, size: received, hop } = this;
    const contentLength = head && headerValue(head.headers, 'content-length');
    const problem = transferFault(error, hop.url.host, {
      hasHeaders: head !== undefined,
      received,
      contentLength,
    });
    this.stop(head || wasAnswered ? problem : new Unanswered(problem, this.wasWritten));
  }

  private stopAtLimit(): false {
    const message = `the body is larger than the max-body limit of ${formatSize(this.maxBytes)}`;
    return this.stop(new TransportProblem(message, { hint: 'Raise max-body if that is expected.' }));
  }

  private stop(reason: Error): false {
    const { settle } = this;
    this.settle = undefined;
    settle?.reject(reason);
    settle?.channel.close();
    return false;
  }
}

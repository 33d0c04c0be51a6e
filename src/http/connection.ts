import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Dispatcher } from 'undici';
import Client from 'undici/lib/dispatcher/client.js';
import { Problem } from '../model/diagnostic.ts';
import { headerValue, type Header, type Response } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import { decodeUndeclared } from '../support/charset.ts';
import { networkNow, sleep } from '../support/clock.ts';
import { formatSize } from '../support/units.ts';
import type { OpenSocket } from './connect.ts';
import type { Deadline } from './deadline.ts';
import { transferFault } from './faults.ts';
import { TransportProblem, type Hop } from './request.ts';
import { Wire, type ResponseHead } from './wire.ts';

export interface Transfer {
  response: Response;
  /** On the network clock. */
  firstByteAt: number;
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

const NOT_IN_HTTP2 = /^(?:connection|keep-alive|transfer-encoding|upgrade|expect|content-length)$/i;

function http2Headers(headers: Header[]): string[] {
  return headers
    .filter(({ name }) => !NOT_IN_HTTP2.test(name))
    .flatMap(({ name, value }) => [name.toLowerCase(), Buffer.from(value).toString('latin1')]);
}

function http2Head(status: number, raw: Buffer[]): ResponseHead {
  const headers: Header[] = [];
  for (let at = 0; at < raw.length; at += 2) {
    headers.push({ name: String(raw[at]), value: decodeUndeclared(Buffer.from(raw[at + 1] ?? '')) });
  }
  return { version: '2', status, statusText: '', headers };
}

async function* throttled(body: Buffer, bytesPerSecond: number): AsyncGenerator<Buffer> {
  const size = Math.ceil(bytesPerSecond / 10);
  for (let at = 0; at < body.length; at += size) {
    if (at > 0) await sleep(100);
    yield body.subarray(at, at + size);
  }
}

/** One socket, carrying one request at a time. */
export class Connection {
  /** How many responses it has carried. */
  uses: number = 0;
  idleSince: number = 0;
  private readonly client: Client;
  private readonly wire: Wire | undefined;

  constructor(
    private readonly open: OpenSocket,
    origin: string,
  ) {
    let unclaimed: Socket | undefined = open.socket;
    this.wire = (open.socket as TLSSocket).alpnProtocol === 'h2' ? undefined : new Wire(open.socket);
    this.client = new Client(origin, {
      // undici gets this one socket and no other, so it can never send a request again by itself.
      connect: (_, callback): void => {
        const socket = unclaimed;
        unclaimed = undefined;
        queueMicrotask(() =>
          socket ? callback(null, socket) : callback(new Error('the connection closed'), null),
        );
      },
      allowH2: true,
      headersTimeout: 0,
      bodyTimeout: 0,
    });
  }

  get isOpen(): boolean {
    return !this.open.socket.destroyed;
  }

  close(): void {
    this.open.socket.destroy();
  }

  private dispatchOptions(
    { method, target, headers, body }: Hop,
    options: RequestOptions,
  ): Dispatcher.DispatchOptions {
    const rate = options['limit-rate'];
    const paced = body?.length && rate ? throttled(body, rate) : undefined;
    const length = paced ? ['content-length', String(body?.length)] : [];
    const request = { method, body: (paced ?? body) as Buffer | undefined, idempotent: false };
    if (!this.wire) return { ...request, path: target, headers: [...http2Headers(headers), ...length] };
    // The wire writes the real head. undici needs only what changes how it treats the exchange.
    const reset = options['http1.0'] || /close/i.test(headerValue(headers, 'connection') ?? '') || undefined;
    return { ...request, path: '/', headers: length, reset, upgrade: headerValue(headers, 'upgrade') };
  }

  send(hop: Hop, options: RequestOptions, maxBytes: number, deadline: Deadline): Promise<Transfer> {
    const { wire, open } = this;
    const rate = options['limit-rate'];
    const chunks: Buffer[] = [];
    let head: ResponseHead | undefined;
    let [received, firstByteAt, wasWritten] = [0, 0, false];
    let resume = (): void => undefined;

    return new Promise((resolve, reject) => {
      const stop = (reason: Error): false => {
        reject(reason);
        this.close();
        return false;
      };
      const stopAtLimit = (): false =>
        stop(
          new TransportProblem(`the body is larger than the max-body limit of ${formatSize(maxBytes)}`, {
            hint: 'Raise max-body if that is expected.',
          }),
        );
      const finish = (finalHead: ResponseHead): void => {
        const rawBody = Buffer.concat(chunks, received);
        this.uses++;
        resolve({
          response: { ...finalHead, rawBody, ip: open.ip, certificate: open.certificate },
          firstByteAt,
        });
      };
      deadline.during(`waiting for ${hop.url.host} to answer`, stop);
      this.client.dispatch(this.dispatchOptions(hop, options), {
        onConnect: () => {
          wasWritten = true;
          wire?.begin(hop, options['http1.0'] ? '1.0' : '1.1');
        },
        onHeaders: (status, raw, resumeReading) => {
          head = wire?.head ?? http2Head(status, raw);
          firstByteAt = networkNow();
          resume = resumeReading;
          deadline.during('reading the body');
          const promised =
            hop.method === 'HEAD' || status === 304 ? 0 : headerValue(head.headers, 'content-length');
          return Number(promised) > maxBytes ? stopAtLimit() : true;
        },
        onData: (chunk) => {
          received += chunk.length;
          if (received > maxBytes) return stopAtLimit();
          chunks.push(chunk);
          const earlyMs = rate ? firstByteAt + (received / rate) * 1000 - networkNow() : 0;
          if (earlyMs <= 1) return true;
          setTimeout(resume, earlyMs);
          return false;
        },
        onComplete: () => head && finish(head),
        onUpgrade: () => {
          firstByteAt = networkNow();
          if (wire?.head) finish(wire.head);
          stop(new Problem(`${hop.method} is not supported over HTTP/2`));
        },
        onError: (error) => {
          const contentLength = head && headerValue(head.headers, 'content-length');
          const problem = transferFault(error, hop.url.host, {
            hasHeaders: head !== undefined,
            received,
            contentLength,
          });
          stop(head || wire?.answered ? problem : new Unanswered(problem, wasWritten));
        },
      });
    });
  }
}

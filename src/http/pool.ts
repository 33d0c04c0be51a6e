import type { TLSSocket } from 'node:tls';
import type { Call } from '../model/exchange.ts';
import { isRead } from '../model/script.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { openSocket, type OpenSocket } from './connect.ts';
import type { Deadline } from './deadline.ts';
import { Http1Channel } from './http1.ts';
import type { Hop } from './request.ts';
import type { Route } from './route.ts';
import { Transfer, Unanswered, type Channel } from './transfer.ts';

const REUSED = { lookup: 0, connect: 0, tls: 0 };
const RECENT_MS = 1000;

interface Connection extends OpenSocket {
  channel: Channel;
  /** How many responses it has carried. */
  uses: number;
  idleSince: number;
}

async function connect(route: Route, origin: string, deadline: Deadline): Promise<Connection> {
  const open = await openSocket(route, deadline);
  const isHttp2 = (open.socket as TLSSocket).alpnProtocol === 'h2';
  const Kind = isHttp2 ? (await import('./http2.ts')).Http2Channel : Http1Channel;
  return { ...open, channel: new Kind(open.socket, origin), uses: 0, idleSince: 0 };
}

function takeIdle(idle: Connection[], method: string): Connection | undefined {
  let connection = idle.pop();
  while (connection && !connection.channel.isOpen) connection = idle.pop();
  if (!connection || isRead(method)) return connection;
  // A write gets no second try, so it takes only a connection that the server has just shown it keeps alive.
  if (connection.uses > 1 && networkNow() - connection.idleSince < RECENT_MS) return connection;
  connection.channel.close();
  return undefined;
}

/** Keeps connections open between requests. */
export class Pool {
  private readonly idle = new Map<string, Connection[]>();

  constructor(private readonly maxBodyBytes: number) {}

  async send(hop: Hop, route: Route, deadline: Deadline): Promise<Pick<Call, 'response' | 'timings'>> {
    const start = networkNow();
    const idle = cached(this.idle, route.key, (): Connection[] => []);
    for (let reused = takeIdle(idle, hop.method); ; reused = undefined) {
      const connection = reused ?? (await connect(route, hop.url.origin, deadline));
      try {
        deadline.sent = true;
        const transfer = new Transfer(hop, route.options, this.maxBodyBytes, deadline);
        const { head, rawBody, firstByteAt } = await transfer.runOn(connection.channel);
        const { ip, certificate } = connection;
        const { lookup, connect, tls } = reused ? REUSED : connection.timings;
        const { version, status, statusText, headers } = head;
        connection.uses++;
        connection.idleSince = networkNow();
        idle.push(connection);
        return {
          response: { version, status, statusText, headers, rawBody, ip, certificate },
          timings: {
            lookup,
            connect,
            tls,
            firstByte: firstByteAt - start,
            total: connection.idleSince - start,
          },
        };
      } catch (error) {
        if (!(error instanceof Unanswered)) throw error;
        // The server had closed the idle connection. Like curl, try a new one; unlike curl, never resend a write.
        if (!reused || (error.wasWritten && !isRead(hop.method))) throw error.problem;
      }
    }
  }

  close(): void {
    for (const connections of this.idle.values()) for (const { channel } of connections) channel.close();
    this.idle.clear();
  }
}

import type { Call } from '../model/exchange.ts';
import { isRead } from '../model/script.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { openSocket } from './connect.ts';
import { Connection, Unanswered } from './connection.ts';
import type { Deadline } from './deadline.ts';
import type { Hop } from './request.ts';
import type { Route } from './route.ts';

const REUSED = { lookup: 0, connect: 0, tls: 0 };
const RECENT_MS = 1000;

/** Keeps connections open between requests. */
export class Pool {
  private readonly idle = new Map<string, Connection[]>();

  constructor(private readonly maxBodyBytes: number) {}

  async send(hop: Hop, route: Route, deadline: Deadline): Promise<Pick<Call, 'response' | 'timings'>> {
    const start = networkNow();
    const idle = cached(this.idle, route.key, (): Connection[] => []);
    for (let reused = takeIdle(idle, hop.method); ; reused = undefined) {
      const open = reused ? undefined : await openSocket(route, deadline);
      const connection = open ? new Connection(open, hop.url.origin) : (reused as Connection);
      try {
        deadline.sent = true;
        const { response, firstByteAt } = await connection.send(
          hop,
          route.options,
          this.maxBodyBytes,
          deadline,
        );
        connection.idleSince = networkNow();
        idle.push(connection);
        const timings = {
          ...(open?.timings ?? REUSED),
          firstByte: firstByteAt - start,
          total: networkNow() - start,
        };
        return { response, timings };
      } catch (error) {
        if (!(error instanceof Unanswered)) throw error;
        // The server had closed the idle connection. Like curl, try a new one; unlike curl, never resend a write.
        if (!reused || (error.wasWritten && !isRead(hop.method))) throw error.problem;
      }
    }
  }

  close(): void {
    for (const connections of this.idle.values()) for (const connection of connections) connection.close();
    this.idle.clear();
  }
}

function takeIdle(idle: Connection[], method: string): Connection | undefined {
  let connection = idle.pop();
  while (connection && !connection.isOpen) connection = idle.pop();
  if (!connection || isRead(method)) return connection;
  // A write gets no second try, so it takes only a connection that the server has just shown it keeps alive.
  if (connection.uses > 1 && networkNow() - connection.idleSince < RECENT_MS) return connection;
  connection.close();
  return undefined;
}

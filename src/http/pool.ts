import type { TLSSocket } from 'node:tls';
import type { Call, Header } from '../model/exchange.ts';
import { isRead } from '../model/parsed-file.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { openSocket, type Choices, type OpenSocket } from './connect.ts';
import type { Deadline } from './deadline.ts';
import { Untrusted } from './errors.ts';
import { headersToText, toText } from './header-bytes.ts';
import { Http1Channel } from './http1.ts';
import type { ClientSettings, Hop, TransportProblem } from './request.ts';
import { isTunnelled, type Route } from './route.ts';
import { Transfer, Unanswered, type Channel, type Received } from './transfer.ts';
import { isUpload } from './upload-socket.ts';

const REUSED = { lookup: 0, connect: 0, tls: 0 };
const RECENT_MS = 1000;
/** The first, and as in curl five more. */
const MOST_TRIES = 6;

interface Connection extends OpenSocket {
  channel: Channel;
  /** How many responses it has carried. */
  uses: number;
  idleSince: number;
}

export interface Answer extends Pick<Call, 'response' | 'timings'> {
  /** The response's headers as bytes, for what is sent back. */
  headerBytes: Header[];
  /** Why the body is not whole. */
  fault: TransportProblem | undefined;
}

function answerOf(received: Received, connection: Connection, start: number): Answer {
  const { head, rawBody, events, firstByteAt, fault } = received;
  const { ip, certificate, uses } = connection;
  const text = { statusText: toText(head.statusText), headers: headersToText(head.headers) };
  return {
    response: { ...head, ...text, rawBody, events, ip, certificate },
    timings: {
      ...(uses > 0 ? REUSED : connection.timings),
      firstByte: firstByteAt - start,
      total: networkNow() - start,
    },
    headerBytes: head.headers,
    fault,
  };
}

/** Like curl, tries a new connection if the server had closed the idle one; unlike curl, not for a write. */
function mayTryAgain({ silence }: Unanswered, connection: Connection, method: string): boolean {
  if (silence === 'refused' || silence === 'needs HTTP/1.1') return true;
  return connection.uses > 0 && (silence === 'unsent' || isRead(method));
}

/** Keeps connections open between requests. */
export class Pool {
  private readonly idle = new Map<string, Connection[]>();
  /** The keys of routes whose server has asked for HTTP/1.1. */
  private readonly http1Routes = new Set<string>();
  private trustsMachine: boolean = false;

  /** A pool for one `handshake` goes on with its connection whatever the method. */
  constructor(
    private readonly settings: ClientSettings,
    private readonly purpose: 'run' | 'handshake' = 'run',
  ) {}

  async send(hop: Hop, route: Route, deadline: Deadline): Promise<Answer> {
    const start = networkNow();
    const idle = cached(this.idle, route.key, (): Connection[] => []);
    let connection = this.takeIdle(idle, hop) ?? (await this.connect(hop, route, deadline));
    for (let tries = 1; ; tries++) {
      const wasSent = deadline.sent;
      try {
        deadline.sent = true;
        const transfer = new Transfer(hop, route.options, connection.channel, this.settings.maxBodyBytes);
        const answer = answerOf(await transfer.run(deadline), connection, start);
        connection.uses++;
        connection.idleSince = networkNow();
        idle.push(connection);
        return answer;
      } catch (error) {
        if (!(error instanceof Unanswered)) throw error;
        if (error.silence !== 'closed') deadline.sent = wasSent;
        if (error.silence === 'needs HTTP/1.1') this.http1Routes.add(route.key);
        if (tries === MOST_TRIES || !mayTryAgain(error, connection, hop.method)) throw error.problem;
      }
      connection = await this.connect(hop, route, deadline);
    }
  }

  close(): void {
    for (const connections of this.idle.values()) for (const { channel } of connections) channel.close();
    this.idle.clear();
  }

  private takeIdle(idle: Connection[], hop: Hop): Connection | undefined {
    let connection = idle.pop();
    while (connection && !connection.channel.isOpen) {
      connection.channel.close();
      connection = idle.pop();
    }
    if (!connection || this.purpose === 'handshake') return connection;
    // A write gets no second try, so it takes only a connection that the server has just shown it keeps alive.
    const isProven = connection.uses > 1 && networkNow() - connection.idleSince < RECENT_MS;
    // An upload needs a socket of its own kind.
    const fits = !isUpload(hop) && !connection.channel.isSending;
    if (fits && (isRead(hop.method) || isProven)) return connection;
    connection.channel.close();
    return undefined;
  }

  private async connect(hop: Hop, route: Route, deadline: Deadline): Promise<Connection> {
    const { options } = route;
    // NTLM signs in a connection, which HTTP/2 does not allow.
    const needsHttp1 =
      options['http1.0'] || options['http1.1'] || options.ntlm || this.http1Routes.has(route.key);
    const open = await this.open(route, { offersHttp2: !needsHttp1, isUpload: isUpload(hop) }, deadline);
    const reachesServer = !route.proxy || isTunnelled(route);
    const isHttp2 = route.origin.secure
      ? (open.socket as TLSSocket).alpnProtocol === 'h2'
      : options['http2-prior-knowledge'] && reachesServer && !needsHttp1;
    const Kind = isHttp2 ? (await import('./http2.ts')).Http2Channel : Http1Channel;
    return { ...open, channel: new Kind(open.socket, hop.url.origin), uses: 0, idleSince: 0 };
  }

  /** The machine's authorities are slow to load, so they are added only once Node's own have fallen short. */
  private async open(
    route: Route,
    choices: Omit<Choices, 'machine'>,
    deadline: Deadline,
  ): Promise<OpenSocket> {
    const machine = this.trustsMachine ? this.settings.environment : undefined;
    try {
      return await openSocket(route, { ...choices, machine }, deadline);
    } catch (error) {
      if (!(error instanceof Untrusted) || machine || route.options.cacert) throw error;
      this.trustsMachine = true;
      return this.open(route, choices, deadline);
    }
  }
}

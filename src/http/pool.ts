import type { TLSSocket } from 'node:tls';
import { headerTokens } from '../model/exchange.ts';
import { isRead } from '../model/parsed-file.ts';
import { networkNow } from '../support/clock.ts';
import { cached } from '../support/lazy.ts';
import { openSocket, type OpenSocket, type SocketOptions } from './connect.ts';
import type { Deadline } from './deadline.ts';
import { Http2Required, UntrustedCertificate } from './errors.ts';
import { headersToText, toText } from './header-bytes.ts';
import { Http1Channel } from './http1.ts';
import type { ClientSettings, RawRequest, RawResponse, ResponseHead } from './request.ts';
import { forwardingProxy, type Route } from './route.ts';
import { NoResponse, Transfer, type Channel, type Received } from './transfer.ts';
import { isUpload } from './upload-socket.ts';

const REUSED = { lookup: 0, connect: 0, tls: 0 };
const RECENT_MS = 1000;
/** As in curl, a request is sent again five times at most. */
const MAX_TRIES = 6;

interface Connection extends OpenSocket {
  channel: Channel;
  /** How many responses it has carried. */
  uses: number;
  idleSince: number;
  /** The server has said or shown that it keeps this connection open after a response. */
  isKeptAlive: boolean;
}

function toRawResponse(received: Received, connection: Connection, start: number): RawResponse {
  const { head, rawBody, events, firstByteAt, bodyError } = received;
  const { ip, certificate, uses } = connection;
  const { version, status } = head;
  const statusText = toText(head.statusText);
  const headers = headersToText(head.headers);
  const { lookup, connect, tls } = uses > 0 ? REUSED : connection.timings;
  return {
    response: { version, status, statusText, headers, rawBody, events, ip, certificate },
    timings: { lookup, connect, tls, firstByte: firstByteAt - start, total: networkNow() - start },
    headerBytes: head.headers,
    bodyError,
  };
}

/** A few servers say keep-alive and close anyway, so their word is taken only where it saves a TLS handshake. */
function promisesKeepAlive({ version, headers }: ResponseHead, { origin }: Route): boolean {
  return version === '2' || (origin.secure && headerTokens(headers, 'connection').includes('keep-alive'));
}

/** If the server closed an idle connection, curl sends any request again. We never do that to a write. */
function mayResend({ reason }: NoResponse, connection: Connection, method: string): boolean {
  if (reason === 'refused' || reason === 'needs HTTP/1.1') return true;
  return connection.uses > 0 && (reason === 'unsent' || isRead(method));
}

/** Keeps connections open between requests. */
export class Pool {
  private readonly idle = new Map<string, Connection[]>();
  /** By route key, the HTTP version that a server has turned out to require. */
  private readonly requiredVersions = new Map<string, '1.1' | '2'>();
  private usesSystemCas: boolean = false;

  /** A dedicated pool serves one authentication handshake, on one HTTP/1.1 connection. */
  constructor(
    private readonly settings: ClientSettings,
    private readonly isDedicated: boolean = false,
  ) {}

  async send(request: RawRequest, route: Route, deadline: Deadline): Promise<RawResponse> {
    const wasSent = deadline.sent;
    try {
      return await this.sendOnAnyConnection(request, route, deadline);
    } catch (error) {
      if (!(error instanceof Http2Required)) throw error;
      deadline.sent = wasSent;
      if (route.options.hasExplicitVersion || this.isDedicated || forwardingProxy(route)) throw error;
      this.requiredVersions.set(route.key, '2');
      return this.sendOnAnyConnection(request, route, deadline);
    }
  }

  close(): void {
    for (const connections of this.idle.values()) for (const { channel } of connections) channel.close();
    this.idle.clear();
  }

  private async sendOnAnyConnection(
    request: RawRequest,
    route: Route,
    deadline: Deadline,
  ): Promise<RawResponse> {
    const start = networkNow();
    const idle = cached(this.idle, route.key, (): Connection[] => []);
    let connection = this.takeIdle(idle, request) ?? (await this.connect(request, route, deadline));
    for (let tries = 1; ; tries++) {
      const wasSent = deadline.sent;
      try {
        deadline.sent = true;
        const transfer = new Transfer(request, route.options, connection.channel, this.settings.maxBodyBytes);
        const response = toRawResponse(await transfer.run(deadline), connection, start);
        connection.isKeptAlive ||= connection.uses > 0 || promisesKeepAlive(response.response, route);
        connection.uses++;
        connection.idleSince = networkNow();
        idle.push(connection);
        return response;
      } catch (error) {
        if (!(error instanceof NoResponse)) throw error;
        if (error.reason !== 'closed') deadline.sent = wasSent;
        if (error.reason === 'needs HTTP/1.1') this.requiredVersions.set(route.key, '1.1');
        if (tries === MAX_TRIES || !mayResend(error, connection, request.method)) throw error.problem;
      }
      connection = await this.connect(request, route, deadline);
    }
  }

  private takeIdle(idle: Connection[], request: RawRequest): Connection | undefined {
    let connection = idle.pop();
    while (connection && !connection.channel.isOpen) {
      connection.channel.close();
      connection = idle.pop();
    }
    if (!connection || this.isDedicated) return connection;
    // A write is never sent again, so it reuses only a connection that the server has recently kept alive.
    const takesWrite = connection.isKeptAlive && networkNow() - connection.idleSince < RECENT_MS;
    // A large upload needs an UploadSocket, which a pooled connection may not be.
    const isUsable = !isUpload(request) && !connection.channel.isSending;
    if (isUsable && (isRead(request.method) || takesWrite)) return connection;
    connection.channel.close();
    return undefined;
  }

  private async connect(request: RawRequest, route: Route, deadline: Deadline): Promise<Connection> {
    const { options } = route;
    const required = this.isDedicated ? '1.1' : this.requiredVersions.get(route.key);
    const needsHttp1 = required ? required === '1.1' : options['http1.0'] || options['http1.1'];
    const open = await this.open(route, { offersHttp2: !needsHttp1, isUpload: isUpload(request) }, deadline);
    const isHttp2 = route.origin.secure
      ? (open.socket as TLSSocket).alpnProtocol === 'h2'
      : (options['http2-prior-knowledge'] || required === '2') && !forwardingProxy(route) && !needsHttp1;
    const channel = isHttp2
      ? new (await import('./http2.ts')).Http2Channel(open.socket, request.url.origin)
      : new Http1Channel(open.socket, request.url.origin, this.isDedicated);
    return { ...open, channel, uses: 0, idleSince: 0, isKeptAlive: false };
  }

  /** The system's CAs are slow to load, so they are added only after Node's own have failed to verify a server. */
  private async open(
    route: Route,
    socketOptions: Omit<SocketOptions, 'caEnvironment'>,
    deadline: Deadline,
  ): Promise<OpenSocket> {
    const caEnvironment = this.usesSystemCas ? this.settings.environment : undefined;
    try {
      return await openSocket(route, { ...socketOptions, caEnvironment }, deadline);
    } catch (error) {
      if (!(error instanceof UntrustedCertificate) || caEnvironment || route.options.cacert) throw error;
      this.usesSystemCas = true;
      return this.open(route, socketOptions, deadline);
    }
  }
}

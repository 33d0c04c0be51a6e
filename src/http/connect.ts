import type { LookupAddress } from 'node:dns';
import { lookup as lookUp } from 'node:dns/promises';
import { isIP, Socket, type LookupFunction } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Problem } from '../model/diagnostic.ts';
import { headerValue, type Certificate, type Timings } from '../model/exchange.ts';
import { MAX_HEADER_BYTES } from '../model/limits.ts';
import { networkNow, startTimer } from '../support/clock.ts';
import { formatDuration } from '../support/units.ts';
import type { Deadline } from './deadline.ts';
import { connectError, tlsError } from './errors.ts';
import { requestHead } from './head.ts';
import { headersToBytes } from './header-bytes.ts';
import { TransportProblem } from './request.ts';
import {
  fixedAddresses,
  hostAndPort,
  isLocalName,
  isTunnelled,
  type Endpoint,
  type Proxy,
  type Route,
} from './route.ts';
import { caSources, peerCertificate, startTls, type TlsSettings } from './tls.ts';
import { UploadSocket } from './upload-socket.ts';

export interface OpenSocket {
  socket: Socket;
  ip: string | undefined;
  certificate?: Certificate;
  timings: Pick<Timings, 'lookup' | 'connect' | 'tls'>;
}

export interface SocketOptions extends TlsSettings {
  isUpload: boolean;
}

/** Node gives each address 250 ms, which a distant server can miss. */
const ADDRESS_ATTEMPT_MS = 2000;

async function findAddresses(endpoint: Endpoint, { options }: Route): Promise<LookupAddress[]> {
  const family = options.ipv4 ? 4 : options.ipv6 ? 6 : 0;
  // As in curl, localhost is both loopback addresses, whatever the hosts file says.
  const known =
    fixedAddresses(endpoint, options.resolve) ?? (isLocalName(endpoint.host) && ['127.0.0.1', '::1']);
  const addresses = known
    ? known.map((address) => ({ address, family: isIP(address) }))
    : await lookUp(endpoint.host, { all: true, family });
  const usable = addresses.filter((address) => family === 0 || address.family === family);
  if (usable.length === 0) throw new TransportProblem(`${endpoint.host} has no IPv${family} address`);
  // GitHub's runners have no IPv6 route.
  return usable.sort((left, right) => left.family - right.family);
}

/** Opens one connection step by step; each step can be ended by the deadline or the connect timeout. */
class Connector {
  private readonly start = networkNow();
  private readonly timings = { lookup: 0, connect: 0, tls: 0 };
  private socket: Socket | undefined;
  private abort: ((problem: Problem) => void) | undefined;

  constructor(
    private readonly route: Route,
    private readonly socketOptions: SocketOptions,
    private readonly deadline: Deadline,
  ) {}

  async open(): Promise<OpenSocket> {
    const { origin, destination, proxy, options } = this.route;
    const limit = options['connect-timeout'];
    const timedOut = (milliseconds: number): Problem =>
      new TransportProblem(
        `no connection to ${hostAndPort(origin)} within the connect-timeout of ${formatDuration(milliseconds)}`,
        { runHint: 'Check that this machine can reach the server. If it is still starting, set `wait-for`.' },
      );
    const stopTimer = limit ? startTimer(limit, () => this.abort?.(timedOut(limit))) : undefined;
    try {
      let socket = await this.openPlain(proxy ?? destination);
      const ip = socket.remoteAddress;
      if (proxy?.secure) socket = await this.secure(socket, proxy);
      if (proxy && isTunnelled(this.route)) await this.tunnel(socket, proxy, destination);
      this.timings.connect = networkNow() - this.start;
      if (!origin.secure) return { socket, ip, timings: this.timings };
      const secured = await this.secure(socket, origin);
      const certificate = peerCertificate(secured, options.pinnedpubkey);
      this.timings.tls = networkNow() - this.start;
      return { socket: secured, ip, certificate, timings: this.timings };
    } catch (error) {
      this.socket?.destroy();
      throw error;
    } finally {
      stopTimer?.();
    }
  }

  private wait(
    socket: Socket,
    event: string,
    activity: string,
    explain: (error: unknown) => Problem,
  ): Promise<unknown> {
    this.socket = socket;
    return new Promise((resolve, reject) => {
      // The error listener stays: a socket without one would crash the process.
      socket.once(event, resolve).on('error', (error) => reject(explain(error)));
      socket.once('close', () => reject(explain(new Error('the connection was closed'))));
      this.abort = reject;
      this.deadline.during(activity, reject);
    });
  }

  private async openPlain(endpoint: Endpoint): Promise<Socket> {
    const path = this.route.options['unix-socket'];
    const lookup: LookupFunction = (_host, _options, callback) => {
      findAddresses(endpoint, this.route).then(
        (addresses) => {
          this.timings.lookup = networkNow() - this.start;
          callback(null, addresses);
        },
        (error: NodeJS.ErrnoException) => callback(error, []),
      );
    };
    const { host, port } = endpoint;
    const selection = { autoSelectFamily: true, autoSelectFamilyAttemptTimeout: ADDRESS_ATTEMPT_MS };
    const socket = this.socketOptions.isUpload ? new UploadSocket() : new Socket();
    socket.setNoDelay().connect(path ? { path } : { host, port, lookup, ...selection });
    const address = path ?? `${endpoint === this.route.proxy ? 'the proxy ' : ''}${hostAndPort(endpoint)}`;
    await this.wait(socket, 'connect', `connecting to ${address}`, (error) => connectError(error, address));
    return socket;
  }

  private async secure(transport: Socket, endpoint: Endpoint): Promise<TLSSocket> {
    const { options, origin } = this.route;
    const { cacert, insecure } = options;
    const { caEnvironment } = this.socketOptions;
    const plain = transport instanceof UploadSocket ? transport.asStream() : transport;
    const socket =
      endpoint === origin
        ? startTls(plain, endpoint, options, this.socketOptions)
        : startTls(plain, endpoint, { cacert, insecure }, { offersHttp2: false, caEnvironment });
    const address = hostAndPort(endpoint);
    const explain = (error: unknown): Problem => tlsError(error, address, caSources(cacert, caEnvironment));
    await this.wait(socket, 'secureConnect', `starting TLS with ${address}`, explain);
    return socket;
  }

  private async tunnel(socket: Socket, proxy: Proxy, destination: Endpoint): Promise<void> {
    const target = hostAndPort(destination);
    const address = `the proxy ${hostAndPort(proxy)}`;
    const defaults = [
      { name: 'Host', value: target },
      { name: 'User-Agent', value: this.route.userAgent },
    ].filter(({ name }) => headerValue(proxy.headers, name.toLowerCase()) === undefined);
    const headers = headersToBytes([...defaults, ...proxy.headers]);
    socket.write(requestHead({ method: 'CONNECT', target, headers }, '1.1'));
    let head = '';
    const collect = (): void => {
      head += (socket.read() as Buffer | null)?.toString('latin1') ?? '';
      if (/\n\r?\n/.test(head) || head.length > MAX_HEADER_BYTES)
        socket.off('readable', collect).emit('answered');
    };
    socket.on('readable', collect);
    await this.wait(socket, 'answered', `waiting for ${address}`, (error) => connectError(error, address));
    const status = /^HTTP\/\S+ (\d{3}[^\r\n]*)/.exec(head)?.[1];
    if (status?.startsWith('2')) return;
    throw new TransportProblem(
      `${address} refused a tunnel to ${target}: ${status ?? 'its answer is not HTTP'}`,
      {
        hint: status?.startsWith('407') ? 'Put the user and password in the proxy URL.' : undefined,
        runHint:
          'Check the proxy in `https_proxy`. To reach the server directly, add its host to `no_proxy`.',
      },
    );
  }
}

export function openSocket(
  route: Route,
  socketOptions: SocketOptions,
  deadline: Deadline,
): Promise<OpenSocket> {
  return new Connector(route, socketOptions, deadline).open();
}

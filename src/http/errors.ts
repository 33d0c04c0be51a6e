// Turns the errors of sockets, TLS and the HTTP parser into messages that name the cause.
// Reports group failures by `cause`, which defaults to the message. So a message with a count in it sets one.
import { Problem } from '../model/diagnostic.ts';
import { headerValue } from '../model/exchange.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { counted } from '../support/text.ts';
import { formatSize } from '../support/units.ts';
import { Timeout } from './deadline.ts';
import { isStream } from './head.ts';
import { TransportProblem, type RawRequest, type ResponseHead } from './request.ts';

/** nginx's default limit. */
const LARGE_BODY_BYTES = 2 ** 20;

const SOCKET_REASONS: Record<string, string> = {
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'connection reset',
  EHOSTUNREACH: 'host unreachable',
  ENETUNREACH: 'network unreachable',
  EADDRNOTAVAIL: 'address not available',
  ETIMEDOUT: 'no answer',
  ENOENT: 'no such socket',
  EACCES: 'permission denied',
};

const WAIT_FOR_HINT =
  'If the server is still starting, set `wait-for` to a URL that answers once it is ready.';
const CLIENT_CERTIFICATE_HINT = 'If the server wants a client certificate, set `cert` and `key`.';

export function connectError(error: unknown, address: string): Problem {
  if (error instanceof Problem) return error;
  if (/^(?:ENOTFOUND|EAI_)/.test(errorCode(error))) {
    return new TransportProblem(`cannot find the address of ${address}`, {
      hint: 'Check the host name.',
      runHint: 'Check the host name in `variables`. If its DNS record is new, set `wait-for` to wait for it.',
    });
  }
  const reasons = (error instanceof AggregateError ? error.errors : [error]).map(
    (each: { address?: string }) => {
      const reason = SOCKET_REASONS[errorCode(each)] ?? errorMessage(each);
      return each.address && !address.includes(each.address) ? `${each.address}: ${reason}` : reason;
    },
  );
  return new TransportProblem(`cannot connect to ${address} (${reasons.join('; ')})`, {
    hint: 'Check that the server is up at this address. If it is still starting, use wait-for.',
    // A host's addresses may come in another order for each lookup.
    cause: `cannot connect to ${address}`,
    runHint: `Check that the server is up at this address. ${WAIT_FOR_HINT}`,
  });
}

/** The server's certificate failed verification. */
export class CertificateProblem extends TransportProblem {}
export class UntrustedCertificate extends CertificateProblem {}

/** The server showed that it takes only HTTP/2, so it has not read the HTTP/1 request. */
export class Http2Required extends TransportProblem {
  constructor() {
    super('the server takes only HTTP/2', { hint: 'Remove the option http1.1 or http1.0.' });
  }
}

export interface CaSources {
  hasCacert: boolean;
  /** What is wrong with the environment variables that name CA files. */
  errors: string[];
}

function trustHint(code: string, sources: CaSources | undefined): string {
  const fix = sources?.hasCacert
    ? 'Check that cacert holds the CA that issued it.'
    : 'Set cacert to the certificate of the CA that issued it.';
  const chain =
    'The server may be leaving out an intermediate certificate, which browsers fetch but curl and barb do not: have it send the full chain.';
  return [...(sources?.errors ?? []), fix, ...(code.startsWith('UNABLE_TO') ? [chain] : [])].join(' ');
}

export function tlsError(error: unknown, address: string, sources?: CaSources): Problem {
  if (error instanceof Problem) return error;
  const code = errorCode(error);
  const reason = (error as { reason?: string }).reason ?? errorMessage(error);
  const certificate = `the certificate of ${address}`;
  if (code.endsWith('NO_APPLICATION_PROTOCOL')) return new Http2Required();
  if (code === 'CERT_HAS_EXPIRED') {
    return new CertificateProblem(`${certificate} has expired`, {
      hint: 'Renew it.',
      runHint: "Renew the server's certificate. To test without verifying it, set `insecure: true`.",
    });
  }
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') {
    return new CertificateProblem(`${certificate} is for another host: ${reason}`, {
      cause: `${certificate} is for another host`,
      runHint:
        'Use a host name that the certificate lists. To test without verifying it, set `insecure: true`.',
    });
  }
  if (/SELF_SIGNED|UNABLE_TO_(?:GET|VERIFY)|CERT_UNTRUSTED/.test(code)) {
    return new UntrustedCertificate(`${certificate} is not trusted: ${reason.split(';')[0]}`, {
      hint: trustHint(code, sources),
      cause: `${certificate} is not trusted`,
      runHint: "Set `cacert` to the certificate of the CA that issued the server's certificate.",
    });
  }
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return new TransportProblem(`${address} does not speak TLS`, {
      hint: 'Try http:// in place of https://.',
      runHint: "Check the server's URL in `variables`: this port takes http://, not https://.",
    });
  }
  const wantsCertificate = /CERTIFICATE_REQUIRED|HANDSHAKE_FAILURE|BAD_CERTIFICATE|UNKNOWN_CA/.test(code);
  return new TransportProblem(`TLS with ${address} failed: ${reason}`, {
    hint: wantsCertificate ? 'It may want a client certificate: see cert and key.' : undefined,
    runHint: wantsCertificate ? CLIENT_CERTIFICATE_HINT : WAIT_FOR_HINT,
  });
}

export function bodyTooLarge(maxBytes: number, verb: string = 'is larger than'): TransportProblem {
  return new TransportProblem(`the body ${verb} the max-body limit of ${formatSize(maxBytes)}`, {
    hint: 'Raise max-body if that is expected.',
    runHint: 'If responses of this size are expected, raise `max-body`.',
  });
}

export function missingEvents(found: number, wanted: number, error: Problem | undefined): TransportProblem {
  const progress = `${found} of ${counted(wanted, 'event')}`;
  if (error instanceof Timeout) {
    return new TransportProblem(`only ${progress} came within the timeout of ${error.limit}`, {
      hint: 'Ask for fewer, or raise timeout or max-time.',
      cause: `too few events came within the timeout of ${error.limit}`,
      runHint: error.details.runHint,
    });
  }
  return new TransportProblem(`the stream ended after ${progress}${error ? `: ${error.message}` : ''}`, {
    cause: 'the stream ended before all its events came',
    ...error?.details,
  });
}

function bodyTimeout({ limit }: Timeout, head: ResponseHead, received: number): Problem {
  const cause = `stopped at the timeout of ${limit} while reading the body`;
  const hint = 'This is a stream, which may never end. To read its first event and close, add #@events: 1';
  return new Timeout(
    limit,
    `reading the body, after ${counted(received, 'byte')}`,
    isStream(head) ? { cause: `${cause} of a stream`, hint, runHint: undefined } : { cause },
  );
}

function protocolError(error: unknown, host: string): Problem {
  const reason = errorMessage(error);
  switch (errorCode(error)) {
    case 'ERR_HTTP2_STREAM_ERROR':
      return new TransportProblem(
        `${host} reset the HTTP/2 stream with ${reason.replace(/.*code (?:NGHTTP2_)?/, '')}`,
      );
    case 'ERR_HTTP2_SESSION_ERROR':
      return new TransportProblem(
        `${host} ended the HTTP/2 connection with ${reason.replace(/.*with /, '')}`,
      );
    case 'ERR_HTTP2_ERROR':
      return new TransportProblem(`${host} sent an answer that is not valid HTTP/2: ${reason}`, {
        hint: 'To use HTTP/1.1, set http1.1.',
      });
    default:
      return new TransportProblem(`${host} sent an invalid response: ${reason}`);
  }
}

/** The server closed or reset the connection before it sent a response. */
export class ConnectionClosed extends TransportProblem {}

export function transferError(
  error: unknown,
  { url: { host }, body }: RawRequest,
  head: ResponseHead | undefined,
  received: number,
): Problem {
  const code = errorCode(error);
  if (error instanceof Timeout && head) return bodyTimeout(error, head, received);
  if (error instanceof Problem || code.startsWith('ERR_SSL')) return tlsError(error, host);
  const wasReset = /ECONNRESET|EPIPE/.test(code);
  if (!wasReset && !/UND_ERR_SOCKET|LENGTH_MISMATCH|Invalid EOF/.test(code + errorMessage(error)))
    return protocolError(error, host);
  const ended = `${host} ${wasReset ? 'reset' : 'closed'} the connection`;
  if (!head) {
    const size = body?.length ?? 0;
    return new ConnectionClosed(`${ended} without a response`, {
      hint: size > LARGE_BODY_BYTES ? `It may not take a body of ${formatSize(size)}.` : undefined,
      cause: `${host} closed the connection without a response`,
      runHint: WAIT_FOR_HINT,
    });
  }
  const length = headerValue(head.headers, 'content-length');
  const promised = length === undefined ? '' : ` of the ${length} that Content-Length promised`;
  return new TransportProblem(`${ended} in the middle of the body, after ${received} bytes${promised}`, {
    cause: `${host} closed the connection in the middle of a body`,
    runHint: "Check the server's log. To send a failed read again, set `retry`.",
  });
}

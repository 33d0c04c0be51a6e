// Turns the errors of sockets, TLS and the HTTP parser into words that name the cause.
import { Problem } from '../model/diagnostic.ts';
import { headerValue } from '../model/exchange.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { counted } from '../support/text.ts';
import { formatSize } from '../support/units.ts';
import { TimedOut } from './deadline.ts';
import { TransportProblem, type Hop, type ResponseHead } from './request.ts';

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

export function connectFault(error: unknown, place: string): Problem {
  if (error instanceof Problem) return error;
  if (/^(?:ENOTFOUND|EAI_)/.test(errorCode(error))) {
    return new TransportProblem(`cannot find the address of ${place}`, { hint: 'Check the host name.' });
  }
  const reasons = (error instanceof AggregateError ? error.errors : [error]).map(
    (each: { address?: string }) => {
      const reason = SOCKET_REASONS[errorCode(each)] ?? errorMessage(each);
      return each.address && !place.includes(each.address) ? `${each.address}: ${reason}` : reason;
    },
  );
  return new TransportProblem(`cannot connect to ${place} (${reasons.join('; ')})`, {
    hint: 'Check that the server is up at this address. If it is still starting, use wait-for.',
  });
}

export class Untrusted extends TransportProblem {}

export interface TrustAdvice {
  hasCacert: boolean;
  /** What is wrong with the variables that name authorities. */
  faults: string[];
}

function trustHint(code: string, advice: TrustAdvice | undefined): string {
  const naming = advice?.hasCacert
    ? 'Check that cacert holds its authority.'
    : 'Name its authority with cacert.';
  const chain =
    'The server may be leaving out an intermediate certificate, which browsers fetch but curl and barb do not: have it send the full chain.';
  const causes = code.startsWith('UNABLE_TO') ? [chain, `Otherwise ${naming.toLowerCase()}`] : [naming];
  return [...(advice?.faults ?? []), ...causes].join(' ');
}

export function tlsFault(error: unknown, place: string, advice?: TrustAdvice): Problem {
  if (error instanceof Problem) return error;
  const code = errorCode(error);
  const reason = (error as { reason?: string }).reason ?? errorMessage(error);
  const fault = (message: string, hint?: string): Problem => new TransportProblem(message, { hint });
  if (code === 'CERT_HAS_EXPIRED') return fault(`the certificate of ${place} has expired`, 'Renew it.');
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return fault(`the certificate of ${place} is for another host: ${reason}`);
  if (/SELF_SIGNED|UNABLE_TO_(?:GET|VERIFY)|CERT_UNTRUSTED/.test(code)) {
    return new Untrusted(`the certificate of ${place} is not trusted: ${reason.split(';')[0]}`, {
      hint: trustHint(code, advice),
    });
  }
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return fault(`${place} does not speak TLS`, 'Try http:// in place of https://.');
  }
  const wantsCertificate = /CERTIFICATE_REQUIRED|HANDSHAKE_FAILURE|BAD_CERTIFICATE|UNKNOWN_CA/.test(code);
  return fault(
    `TLS with ${place} failed: ${reason}`,
    wantsCertificate ? 'It may want a client certificate: see cert and key.' : undefined,
  );
}

export function tooLarge(maxBytes: number): TransportProblem {
  return new TransportProblem(`the body is larger than the max-body limit of ${formatSize(maxBytes)}`, {
    hint: 'Raise max-body if that is expected.',
  });
}

export function missingEvents(found: number, wanted: number, cause: Problem | undefined): TransportProblem {
  const share = `${found} of ${counted(wanted, 'event')}`;
  if (cause instanceof TimedOut) {
    return new TransportProblem(`only ${share} came within the timeout of ${cause.limit}`, {
      hint: 'Ask for fewer, or raise timeout or max-time.',
    });
  }
  return new TransportProblem(
    `the stream ended after ${share}${cause ? `: ${cause.message}` : ''}`,
    cause?.details,
  );
}

function unendedBody({ limit }: TimedOut, { headers }: ResponseHead, received: number): Problem {
  const isStream = /event-stream|ndjson|jsonl|json-?seq|stream\+json/i.test(
    headerValue(headers, 'content-type') ?? '',
  );
  return new TimedOut(
    limit,
    `reading the body, after ${counted(received, 'byte')}`,
    isStream
      ? 'This is a stream, which may never end. To read its first event and close, add #@events: 1'
      : undefined,
  );
}

function http2Fault(error: unknown, place: string): Problem | undefined {
  const reason = errorMessage(error);
  switch (errorCode(error)) {
    case 'ERR_HTTP2_STREAM_ERROR':
      return new TransportProblem(
        `${place} reset the HTTP/2 stream with ${reason.replace(/.*code (?:NGHTTP2_)?/, '')}`,
      );
    case 'ERR_HTTP2_SESSION_ERROR':
      return new TransportProblem(
        `${place} ended the HTTP/2 connection with ${reason.replace(/.*with /, '')}`,
      );
    case 'ERR_HTTP2_ERROR':
      return new TransportProblem(`${place} sent an answer that is not valid HTTP/2: ${reason}`, {
        hint: 'To use HTTP/1.1, set http1.1.',
      });
    default:
      return undefined;
  }
}

export function transferFault(
  error: unknown,
  hop: Hop,
  head: ResponseHead | undefined,
  received: number,
): Problem {
  const place = hop.url.host;
  const code = errorCode(error);
  if (error instanceof TimedOut && head) return unendedBody(error, head, received);
  if (error instanceof Problem || code.startsWith('ERR_SSL')) return tlsFault(error, place);
  const wasReset = /ECONNRESET|EPIPE/.test(code);
  if (!wasReset && !/UND_ERR_SOCKET|LENGTH_MISMATCH|Invalid EOF/.test(code + errorMessage(error))) {
    return (
      http2Fault(error, place) ??
      new TransportProblem(`${place} sent an invalid response: ${errorMessage(error)}`)
    );
  }
  const ended = `${place} ${wasReset ? 'reset' : 'closed'} the connection`;
  if (!head) {
    const size = hop.body?.length ?? 0;
    const hint = size > LARGE_BODY_BYTES ? `It may not take a body of ${formatSize(size)}.` : undefined;
    return new TransportProblem(`${ended} without a response`, { hint });
  }
  const length = headerValue(head.headers, 'content-length');
  const promised = length === undefined ? '' : ` of the ${length} that Content-Length promised`;
  return new TransportProblem(`${ended} in the middle of the body, after ${received} bytes${promised}`);
}

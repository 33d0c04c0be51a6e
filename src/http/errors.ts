// Turns the errors of sockets, TLS and the HTTP parser into messages that name the cause.
import { Problem } from '../model/diagnostic.ts';
import { headerValue } from '../model/exchange.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { counted } from '../support/text.ts';
import { formatSize } from '../support/units.ts';
import { Timeout } from './deadline.ts';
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

export function connectError(error: unknown, address: string): Problem {
  if (error instanceof Problem) return error;
  if (/^(?:ENOTFOUND|EAI_)/.test(errorCode(error))) {
    return new TransportProblem(`cannot find the address of ${address}`, { hint: 'Check the host name.' });
  }
  const reasons = (error instanceof AggregateError ? error.errors : [error]).map(
    (each: { address?: string }) => {
      const reason = SOCKET_REASONS[errorCode(each)] ?? errorMessage(each);
      return each.address && !address.includes(each.address) ? `${each.address}: ${reason}` : reason;
    },
  );
  return new TransportProblem(`cannot connect to ${address} (${reasons.join('; ')})`, {
    hint: 'Check that the server is up at this address. If it is still starting, use wait-for.',
  });
}

export class UntrustedCertificate extends TransportProblem {}

export interface CaSources {
  hasCacert: boolean;
  /** What is wrong with the environment variables that name CA files. */
  errors: string[];
}

function trustHint(code: string, sources: CaSources | undefined): string {
  const cacertHint = sources?.hasCacert
    ? 'Check that cacert holds its authority.'
    : 'Name its authority with cacert.';
  const chain =
    'The server may be leaving out an intermediate certificate, which browsers fetch but curl and barb do not: have it send the full chain.';
  const causes = code.startsWith('UNABLE_TO')
    ? [chain, `Otherwise ${cacertHint.toLowerCase()}`]
    : [cacertHint];
  return [...(sources?.errors ?? []), ...causes].join(' ');
}

export function tlsError(error: unknown, address: string, sources?: CaSources): Problem {
  if (error instanceof Problem) return error;
  const code = errorCode(error);
  const reason = (error as { reason?: string }).reason ?? errorMessage(error);
  const problem = (message: string, hint?: string): Problem => new TransportProblem(message, { hint });
  if (code === 'CERT_HAS_EXPIRED') return problem(`the certificate of ${address} has expired`, 'Renew it.');
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return problem(`the certificate of ${address} is for another host: ${reason}`);
  if (/SELF_SIGNED|UNABLE_TO_(?:GET|VERIFY)|CERT_UNTRUSTED/.test(code)) {
    return new UntrustedCertificate(`the certificate of ${address} is not trusted: ${reason.split(';')[0]}`, {
      hint: trustHint(code, sources),
    });
  }
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(code)) {
    return problem(`${address} does not speak TLS`, 'Try http:// in place of https://.');
  }
  const wantsCertificate = /CERTIFICATE_REQUIRED|HANDSHAKE_FAILURE|BAD_CERTIFICATE|UNKNOWN_CA/.test(code);
  return problem(
    `TLS with ${address} failed: ${reason}`,
    wantsCertificate ? 'It may want a client certificate: see cert and key.' : undefined,
  );
}

export function bodyTooLarge(maxBytes: number, verb: string = 'is larger than'): TransportProblem {
  return new TransportProblem(`the body ${verb} the max-body limit of ${formatSize(maxBytes)}`, {
    hint: 'Raise max-body if that is expected.',
  });
}

export function missingEvents(found: number, wanted: number, cause: Problem | undefined): TransportProblem {
  const progress = `${found} of ${counted(wanted, 'event')}`;
  if (cause instanceof Timeout) {
    return new TransportProblem(`only ${progress} came within the timeout of ${cause.limit}`, {
      hint: 'Ask for fewer, or raise timeout or max-time.',
    });
  }
  return new TransportProblem(
    `the stream ended after ${progress}${cause ? `: ${cause.message}` : ''}`,
    cause?.details,
  );
}

function bodyTimeout({ limit }: Timeout, { headers }: ResponseHead, received: number): Problem {
  const isStream = /event-stream|ndjson|jsonl|json-?seq|stream\+json/i.test(
    headerValue(headers, 'content-type') ?? '',
  );
  return new Timeout(
    limit,
    `reading the body, after ${counted(received, 'byte')}`,
    isStream
      ? 'This is a stream, which may never end. To read its first event and close, add #@events: 1'
      : undefined,
  );
}

function http2Error(error: unknown, address: string): Problem | undefined {
  const reason = errorMessage(error);
  switch (errorCode(error)) {
    case 'ERR_HTTP2_STREAM_ERROR':
      return new TransportProblem(
        `${address} reset the HTTP/2 stream with ${reason.replace(/.*code (?:NGHTTP2_)?/, '')}`,
      );
    case 'ERR_HTTP2_SESSION_ERROR':
      return new TransportProblem(
        `${address} ended the HTTP/2 connection with ${reason.replace(/.*with /, '')}`,
      );
    case 'ERR_HTTP2_ERROR':
      return new TransportProblem(`${address} sent an answer that is not valid HTTP/2: ${reason}`, {
        hint: 'To use HTTP/1.1, set http1.1.',
      });
    default:
      return undefined;
  }
}

export function transferError(
  error: unknown,
  request: RawRequest,
  head: ResponseHead | undefined,
  received: number,
): Problem {
  const address = request.url.host;
  const code = errorCode(error);
  if (error instanceof Timeout && head) return bodyTimeout(error, head, received);
  if (error instanceof Problem || code.startsWith('ERR_SSL')) return tlsError(error, address);
  const wasReset = /ECONNRESET|EPIPE/.test(code);
  if (!wasReset && !/UND_ERR_SOCKET|LENGTH_MISMATCH|Invalid EOF/.test(code + errorMessage(error))) {
    return (
      http2Error(error, address) ??
      new TransportProblem(`${address} sent an invalid response: ${errorMessage(error)}`)
    );
  }
  const ended = `${address} ${wasReset ? 'reset' : 'closed'} the connection`;
  if (!head) {
    const size = request.body?.length ?? 0;
    const hint = size > LARGE_BODY_BYTES ? `It may not take a body of ${formatSize(size)}.` : undefined;
    return new TransportProblem(`${ended} without a response`, { hint });
  }
  const length = headerValue(head.headers, 'content-length');
  const promised = length === undefined ? '' : ` of the ${length} that Content-Length promised`;
  return new TransportProblem(`${ended} in the middle of the body, after ${received} bytes${promised}`);
}

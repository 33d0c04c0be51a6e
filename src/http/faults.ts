// Turns the errors of sockets, TLS and the HTTP parser into words that name the cause.
import { Problem } from '../model/diagnostic.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { TransportProblem } from './request.ts';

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

export function tlsFault(error: unknown, place: string): Problem {
  if (error instanceof Problem) return error;
  const code = errorCode(error);
  const reason = (error as { reason?: string }).reason ?? errorMessage(error);
  const fault = (message: string, hint?: string): Problem => new TransportProblem(message, { hint });
  if (code === 'CERT_HAS_EXPIRED') return fault(`the certificate of ${place} has expired`, 'Renew it.');
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return fault(`the certificate of ${place} is for another host: ${reason}`);
  if (/SELF_SIGNED|UNABLE_TO_(?:GET|VERIFY)|CERT_UNTRUSTED/.test(code)) {
    return fault(
      `the certificate of ${place} is not trusted: ${reason.split(';')[0]}`,
      'Name its authority with cacert.',
    );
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

export interface Progress {
  hasHeaders: boolean;
  received: number;
  contentLength: string | undefined;
}

export function transferFault(error: unknown, place: string, progress: Progress): Problem {
  const code = errorCode(error);
  if (error instanceof Problem || code.startsWith('ERR_SSL')) return tlsFault(error, place);
  const { hasHeaders, received, contentLength } = progress;
  const ended = /ECONNRESET|EPIPE/.test(code)
    ? 'reset'
    : /UND_ERR_SOCKET|LENGTH_MISMATCH|Invalid EOF/.test(code + errorMessage(error)) && 'closed';
  if (!ended) return new TransportProblem(`${place} sent an invalid response: ${errorMessage(error)}`);
  if (!hasHeaders) return new TransportProblem(`${place} ${ended} the connection without a response`);
  const promised = contentLength === undefined ? '' : ` of the ${contentLength} that Content-Length promised`;
  return new TransportProblem(
    `${place} ${ended} the connection in the middle of the body, after ${received} bytes${promised}`,
  );
}

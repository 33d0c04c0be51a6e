import { ntlm } from 'httpntlm';
import { headerValues, type Header } from '../model/exchange.ts';
import { splitOnce } from '../support/text.ts';
import { TransportProblem } from './request.ts';

/** curl's `DOMAIN\name:password`. The domain is optional, and a slash will do for the backslash. */
function accountOf(user: string): { domain: string; username: string; password: string } {
  const [name, password = ''] = splitOnce(user, ':');
  const [, domain = '', username = name] = /^(.*?)[\\/](.*)$/.exec(name) ?? [];
  return { domain, username, password };
}

/** The Authorization value that opens a handshake. */
export function greetNtlm(user: string): string {
  return ntlm.createType1Message(accountOf(user));
}

/** The Authorization value that answers the response's NTLM challenge, if it has one. */
export function answerNtlm(responseHeaders: Header[], user: string): string | undefined {
  const offers = headerValues(responseHeaders, 'www-authenticate').join(',');
  const token = /(?:^|,)\s*NTLM +([\w+/=]+)/i.exec(offers)?.[1];
  if (!token) return undefined;
  try {
    const challenge = ntlm.parseType2Message(`NTLM ${token}`, () => undefined);
    if (challenge) return ntlm.createType3Message(challenge, accountOf(user));
  } catch {
    // The library reads past the end of a challenge that is too short.
  }
  throw new TransportProblem("the server's NTLM challenge is not valid");
}

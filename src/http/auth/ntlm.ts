import { ntlm } from 'httpntlm';
import { splitOnce } from '../../support/text.ts';
import { TransportProblem } from '../request.ts';
import type { AuthInput, AuthScheme } from './scheme.ts';

/** Reads curl's `DOMAIN\name:password`. The domain is optional, and a slash may replace the backslash. */
function parseAccount(user: string): { domain: string; username: string; password: string } {
  const [name, password = ''] = splitOnce(user, ':');
  const [, domain = '', username = name] = /^(.*?)[\\/](.*)$/.exec(name) ?? [];
  return { domain, username, password };
}

function answerChallenge(challenge: string, { user }: AuthInput): string | undefined {
  const token = /(?:^|,)\s*NTLM +([\w+/=]+)/i.exec(challenge)?.[1];
  if (!token) return undefined;
  try {
    const message = ntlm.parseType2Message(`NTLM ${token}`, () => undefined);
    if (message) return ntlm.createType3Message(message, parseAccount(user));
  } catch {
    // The library reads past the end of a challenge that is too short.
  }
  throw new TransportProblem("the server's NTLM challenge is not valid");
}

export const scheme: AuthScheme = {
  firstHeaders: ({ user }) => [{ name: 'Authorization', value: ntlm.createType1Message(parseAccount(user)) }],
  answerChallenge,
  needsOwnConnection: true,
};

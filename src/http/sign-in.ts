// Which requests it takes to send one with its credentials.
import type { RequestOptions } from '../model/options.ts';
import type { Answer } from './pool.ts';
import type { Hop } from './request.ts';
import { basicAuthorization } from './route.ts';

export interface Sender<Sent extends Answer> {
  /** Each hop has the cookies of that moment, among them any that a challenge has set. */
  build(authorization?: string): Hop;
  send(hop: Hop): Promise<Sent>;
}

const isChallenge = ({ response, fault }: Answer): boolean => response.status === 401 && !fault;

export async function sendAs<Sent extends Answer>(
  user: string | undefined,
  options: RequestOptions,
  { build, send }: Sender<Sent>,
): Promise<Sent> {
  const scope = options['aws-sigv4'];
  if (scope) {
    const { signForAws } = await import('./authentication.ts');
    return send(signForAws(build(), scope, user));
  }
  if (user === undefined) return send(build());
  if (options.digest) {
    const { answerDigest } = await import('./authentication.ts');
    const hop = build();
    const first = await send(hop);
    const answer = isChallenge(first) && answerDigest(first.headerBytes, hop, user);
    return answer ? send(build(answer)) : first;
  }
  if (options.ntlm) {
    const { greetNtlm, answerNtlm } = await import('./ntlm.ts');
    const first = await send(build(greetNtlm(user)));
    const answer = isChallenge(first) && answerNtlm(first.headerBytes, user);
    return answer ? send(build(answer)) : first;
  }
  return send(build(basicAuthorization(user)));
}

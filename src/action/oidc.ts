import * as core from '@actions/core';
import { Problem } from '../model/diagnostic.ts';
import type { Renewable } from '../model/settings.ts';
import { errorMessage } from '../support/errors.ts';

const LONGEST_WAIT_MS = 30_000;
const HINT = 'Give the job the permission id-token: write. A pull request from a fork cannot have it.';

async function fetchToken(audience: string, signal: AbortSignal): Promise<string> {
  if (!process.env.ACTIONS_ID_TOKEN_REQUEST_URL)
    throw new Problem('oidc-audience is set, but this job gets no OIDC token', { hint: HINT });
  const givenUp = new Promise<never>((_, reject) => {
    setTimeout(() => reject(new Error('GitHub did not answer')), LONGEST_WAIT_MS).unref();
    signal.addEventListener('abort', () => reject(new Error('the run was cancelled')));
  });
  try {
    return await Promise.race([core.getIDToken(audience), givenUp]);
  } catch (error) {
    throw new Problem(`cannot get an OIDC token: ${errorMessage(error).replace(/\s+/g, ' ')}`, {
      hint: HINT,
    });
  }
}

export function oidcToken(audience: string): Renewable {
  let token: Promise<string> | undefined;
  return { name: 'OIDC_TOKEN', value: (signal) => (token ??= fetchToken(audience, signal)) };
}

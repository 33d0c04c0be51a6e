import * as core from '@actions/core';
import { Problem } from '../model/diagnostic.ts';
import type { Settings } from '../model/settings.ts';
import type { Vault } from '../secrets/vault.ts';
import { errorMessage } from '../support/errors.ts';

const LONGEST_WAIT_MS = 30_000;

export async function addOidcToken(
  audience: string,
  { environment, variables }: Settings,
  vault: Vault,
  signal: AbortSignal,
): Promise<void> {
  const name = 'OIDC_TOKEN';
  const hint = 'Give the job the permission id-token: write. A pull request from a fork cannot have it.';
  if (!environment.ACTIONS_ID_TOKEN_REQUEST_URL)
    throw new Problem('oidc-audience is set, but this job gets no OIDC token', { hint });
  const givenUp = new Promise<never>((_, reject) => {
    setTimeout(() => reject(new Error('GitHub did not answer')), LONGEST_WAIT_MS).unref();
    signal.addEventListener('abort', () => reject(new Error('the run was cancelled')));
  });
  try {
    const value = await Promise.race([core.getIDToken(audience), givenUp]);
    vault.meet({ kind: 'declared', name, value });
    variables.set(name, { name, value, quoted: true });
  } catch (error) {
    throw new Problem(`cannot get an OIDC token: ${errorMessage(error).replace(/\s+/g, ' ')}`, { hint });
  }
}

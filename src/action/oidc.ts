import * as core from '@actions/core';
import { Problem } from '../model/diagnostic.ts';
import type { Renewable } from '../model/settings.ts';
import { sleep } from '../support/clock.ts';
import { errorMessage } from '../support/errors.ts';

/** The times are milliseconds since 1970. */
interface Token {
  value: string;
  renewAt: number;
  /** A little before it expires, since a request takes time to arrive. */
  usableUntil: number;
}

interface Renewal {
  /** This never rejects, since nobody may be waiting for it. */
  outcome: Promise<string | Problem>;
  startedAt: number;
}

const DEFAULT_LIFETIME_MS = 5 * 60_000;
const RENEW_BEFORE_MS = 90_000;
const TRANSIT_MS = 5000;
const FETCH_TIMEOUT_MS = 30_000;
/** How long requests wait for a new token while the old one is still valid. */
const RENEWAL_WAIT_MS = 500;
const PAUSE_AFTER_FAILURE_MS = 500;
const MAX_TRIES = 3;
const PERMISSION_HINT =
  'Give the job the permission id-token: write. A pull request from a fork cannot have it.';

function claimsOf(token: string): { exp?: unknown; iat?: unknown } {
  try {
    return { ...(JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()) as object) };
  } catch {
    return {};
  }
}

function lifetimeOf(token: string, fetchedAt: number): number {
  const { exp, iat } = claimsOf(token);
  if (typeof exp !== 'number') return DEFAULT_LIFETIME_MS;
  const byOurClock = exp * 1000 - fetchedAt;
  if (typeof iat !== 'number') return Math.max(byOurClock, 0);
  // This machine's clock may be wrong in either direction.
  const fullLifetime = (exp - iat) * 1000;
  return byOurClock > 0 ? Math.min(byOurClock, fullLifetime) : fullLifetime;
}

/** Returns undefined if the time runs out or the signal fires first. */
async function withTimeout<Result>(
  work: Promise<Result>,
  milliseconds: number,
  signal?: AbortSignal,
): Promise<Result | undefined> {
  const done = new AbortController();
  const stop = signal ? AbortSignal.any([signal, done.signal]) : done.signal;
  try {
    return await Promise.race([work, sleep(milliseconds, stop).then(() => undefined)]);
  } finally {
    done.abort();
  }
}

/** The toolkit masks the token as it arrives. */
async function fetchToken(audience: string): Promise<Token> {
  const fetchedAt = Date.now();
  const value = await withTimeout(core.getIDToken(audience), FETCH_TIMEOUT_MS);
  if (value === undefined) throw new Error('GitHub did not answer');
  const lifetime = lifetimeOf(value, fetchedAt);
  return {
    value,
    renewAt: fetchedAt + lifetime - Math.min(RENEW_BEFORE_MS, lifetime / 2),
    usableUntil: fetchedAt + lifetime - Math.min(TRANSIT_MS, lifetime / 10),
  };
}

export class OidcToken implements Renewable {
  readonly name: string = 'OIDC_TOKEN';
  private token: Token | undefined;
  /** All callers share one renewal, so no caller's signal may abort it. */
  private renewal: Renewal | undefined;

  constructor(private readonly audience: string) {}

  async value(signal: AbortSignal): Promise<string> {
    if (!process.env.ACTIONS_ID_TOKEN_REQUEST_URL)
      throw new Problem('oidc-audience is set, but this job gets no OIDC token', { hint: PERMISSION_HINT });
    if (this.token && Date.now() >= this.token.renewAt) {
      const { outcome, startedAt } = this.renew();
      const waitMs = Math.min(startedAt + RENEWAL_WAIT_MS, this.token.usableUntil) - Date.now();
      if (waitMs > 0) await withTimeout(outcome, waitMs, signal);
    }
    for (let tries = 1; ; tries++) {
      if (this.token && Date.now() < this.token.usableUntil) return this.token.value;
      if (signal.aborted) throw new Problem('cannot get an OIDC token: the run was stopped');
      const outcome = await withTimeout(this.renew().outcome, 2 * FETCH_TIMEOUT_MS, signal);
      if (typeof outcome === 'string') return outcome;
      // If the job got a token before, it has the permission, so the error may be temporary.
      if (outcome && (!this.token || tries === MAX_TRIES)) throw outcome;
      await sleep(PAUSE_AFTER_FAILURE_MS, signal);
    }
  }

  private renew(): Renewal {
    this.renewal ??= { startedAt: Date.now(), outcome: this.replaceToken() };
    return this.renewal;
  }

  private async replaceToken(): Promise<string | Problem> {
    try {
      this.token = await fetchToken(this.audience);
      return this.token.value;
    } catch (error) {
      const reason = errorMessage(error).replace(/\s+/g, ' ');
      if (!this.token) return new Problem(`cannot get an OIDC token: ${reason}`, { hint: PERMISSION_HINT });
      this.token = { ...this.token, renewAt: Date.now() + PAUSE_AFTER_FAILURE_MS };
      return new Problem(`the OIDC token has expired, and cannot be renewed: ${reason}`, {
        hint: 'Run the job again later.',
      });
    } finally {
      this.renewal = undefined;
    }
  }
}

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
  holdsUntil: number;
}

interface Renewal {
  /** Never rejects, since nobody may be waiting for it. */
  outcome: Promise<string | Problem>;
  startedAt: number;
}

const USUAL_LIFE_MS = 5 * 60_000;
const RENEW_BEFORE_MS = 90_000;
const TRANSIT_MS = 5000;
const LONGEST_FETCH_MS = 30_000;
/** How long requests wait for a new token while the old one holds. */
const PATIENCE_MS = 500;
const PAUSE_AFTER_FAILURE_MS = 500;
const MOST_TRIES = 3;
const PERMISSION = 'Give the job the permission id-token: write. A pull request from a fork cannot have it.';

function claimsOf(token: string): { exp?: unknown; iat?: unknown } {
  try {
    return { ...(JSON.parse(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString()) as object) };
  } catch {
    return {};
  }
}

function lifeOf(token: string, fetchedAt: number): number {
  const { exp, iat } = claimsOf(token);
  if (typeof exp !== 'number') return USUAL_LIFE_MS;
  const byOurClock = exp * 1000 - fetchedAt;
  if (typeof iat !== 'number') return Math.max(byOurClock, 0);
  // This machine's clock may be wrong in either direction.
  const whole = (exp - iat) * 1000;
  return byOurClock > 0 ? Math.min(byOurClock, whole) : whole;
}

/** Undefined if the time runs out or the signal fires first. */
async function within<Result>(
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
  const value = await within(core.getIDToken(audience), LONGEST_FETCH_MS);
  if (value === undefined) throw new Error('GitHub did not answer');
  const life = lifeOf(value, fetchedAt);
  return {
    value,
    renewAt: fetchedAt + life - Math.min(RENEW_BEFORE_MS, life / 2),
    holdsUntil: fetchedAt + life - Math.min(TRANSIT_MS, life / 10),
  };
}

export class OidcToken implements Renewable {
  readonly name: string = 'OIDC_TOKEN';
  private token: Token | undefined;
  /** Shared by all callers, so no caller's signal ends it. */
  private renewal: Renewal | undefined;

  constructor(private readonly audience: string) {}

  async value(signal: AbortSignal): Promise<string> {
    if (!process.env.ACTIONS_ID_TOKEN_REQUEST_URL)
      throw new Problem('oidc-audience is set, but this job gets no OIDC token', { hint: PERMISSION });
    if (this.token && Date.now() >= this.token.renewAt) {
      const { outcome, startedAt } = this.renew();
      const patience = Math.min(startedAt + PATIENCE_MS, this.token.holdsUntil) - Date.now();
      if (patience > 0) await within(outcome, patience, signal);
    }
    for (let tries = 1; ; tries++) {
      if (this.token && Date.now() < this.token.holdsUntil) return this.token.value;
      if (signal.aborted) throw new Problem('cannot get an OIDC token: the run was stopped');
      const outcome = await within(this.renew().outcome, 2 * LONGEST_FETCH_MS, signal);
      if (typeof outcome === 'string') return outcome;
      // A job that has had a token has the permission, so the fault may pass.
      if (outcome && (!this.token || tries === MOST_TRIES)) throw outcome;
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
      if (!this.token) return new Problem(`cannot get an OIDC token: ${reason}`, { hint: PERMISSION });
      this.token = { ...this.token, renewAt: Date.now() + PAUSE_AFTER_FAILURE_MS };
      return new Problem(`the OIDC token has expired, and cannot be renewed: ${reason}`, {
        hint: 'Run the job again later.',
      });
    } finally {
      this.renewal = undefined;
    }
  }
}

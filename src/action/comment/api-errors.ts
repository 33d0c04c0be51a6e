// Turns an error of GitHub's API into a message that says what to do.
import { Problem } from '../../model/diagnostic.ts';
import { errorMessage } from '../../support/errors.ts';
import { excerpt } from '../../support/text.ts';
import { serverName } from '../event.ts';

export interface ApiError {
  status?: number;
  response?: { headers: Record<string, string | undefined> };
}

/** The first hint whose pattern matches GitHub's message is shown. */
const HINTS: [RegExp, string][] = [
  [/\blocked/i, 'Unlock the conversation, or give github-token the token of a collaborator.'],
  [/required scope/i, 'Give the token in github-token the scopes write:issue and read:repository.'],
  [/archived/i, 'An archived repository takes no comments.'],
  [
    /not accessible|not found|forbidden|permission/i,
    'Give the job the permission pull-requests: write. Forks and Dependabot get a read-only token.',
  ],
];

/** How long a rate limit asks us to wait, or undefined if the error is not one. */
export function rateLimitWait(error: unknown): number | undefined {
  const { status, response } = error as ApiError;
  const headers = response?.headers ?? {};
  if (status !== 403 && status !== 429) return undefined;
  if (headers['retry-after']) return Number(headers['retry-after']) * 1000;
  if (headers['x-ratelimit-remaining'] === '0')
    return Number(headers['x-ratelimit-reset']) * 1000 - Date.now();
  return status === 429 || /rate limit/i.test(errorMessage(error)) ? Infinity : undefined;
}

export function notPosted(reason: string, hint?: string): Problem {
  return new Problem(`the comment was not posted: ${reason}`, { hint });
}

export function explainApiError(error: unknown): Problem {
  const { status = 0, response } = error as ApiError;
  const reason = excerpt(errorMessage(error), 300);
  const server = serverName();
  const later = 'Run the job again later.';
  if (!response) return notPosted(`${server} did not answer: ${reason}`, later);
  if (rateLimitWait(error) !== undefined) return notPosted(`${server}'s rate limit was reached`, later);
  if (status >= 500) return notPosted(`${server} answered ${status}`, later);
  if (status === 401)
    return notPosted(`${server} does not accept the token: ${reason}`, 'Check github-token.');
  const hint = HINTS.find(([pattern]) => pattern.test(reason))?.[1];
  return notPosted(`${server} refused it: ${reason} (${status})`, hint);
}

import { succeeded } from '../../model/result.ts';
import type { Settings } from '../../model/settings.ts';
import { renderMarkdown } from '../../report/markdown/render.ts';
import { code } from '../../report/markdown/text.ts';
import type { RedactedRun, Redactor } from '../../report/redact.ts';
import type { Inputs } from '../../settings/inputs.ts';
import { escapeMarkup, excerpt } from '../../support/text.ts';
import { currentEvent, repositoryUrl, serverName, type Event } from '../event.ts';
import type { Repository } from '../repository.ts';
import { explainApiError, notPosted } from './api-errors.ts';
import type { GitHub } from './github.ts';
import { identify } from './identity.ts';
import { findPullRequest } from './pull-request.ts';
import { chooseComment, isNewer, readStamp, stampLine, type Stamp } from './stamp.ts';

export interface CommentRequest {
  run: RedactedRun;
  when: 'always' | 'failure';
  inputs: Inputs;
  settings: Settings;
  redactor: Redactor;
  repository: Repository;
}

/** GitHub allows 65,536 characters; the rest is for the marker and the footer. */
const MAX_TABLE_BYTES = 61_000;
const MAX_NAME_LENGTH = 200;
const TIMEOUT_MS = 30_000;
const TIMEOUT_IF_CANCELLED_MS = 1500;

/** On a pull request the job's own commit is a merge, which the pull request does not show. */
function testedCommit(event: Event, repository: Repository): string {
  const checkedOut = event.at('issue') ? repository.commit : undefined;
  return (
    event.text('pull_request.head.sha') ?? event.builtCommit ?? checkedOut ?? process.env.GITHUB_SHA ?? ''
  );
}

function footer({ commit, run }: Stamp, environment: string | undefined, redactor: Redactor): string {
  const name = (text: string): string => code(excerpt(redactor.text(text), MAX_NAME_LENGTH));
  const link = (path: string, label: string): string =>
    `<a href="${escapeMarkup(`${repositoryUrl()}/${path}`)}">${label}</a>`;
  const tested = link(`commit/${commit}`, code(commit.slice(0, 7)));
  const place = environment === undefined ? '' : ` in ${name(environment)}`;
  const job = name(`${process.env.GITHUB_WORKFLOW} / ${process.env.GITHUB_JOB}`);
  // Gitea's address of a run holds its number in the repository, not its id.
  const runInUrl = (serverName() === 'Gitea' && process.env.GITHUB_RUN_NUMBER) || run;
  return `<p>Commit ${tested}${place} · ${link(`actions/runs/${runInUrl}`, 'Responses and log')} of ${job}</p>\n`;
}

async function post(request: CommentRequest, event: Event, github: GitHub): Promise<string> {
  const { run, when, inputs, settings, redactor, repository } = request;
  const identity = identify(inputs, settings, event.environment);
  const own: Stamp = {
    variant: identity.variant,
    commit: testedCommit(event, repository),
    run: Number(process.env.GITHUB_RUN_ID ?? 0),
    attempt: Number(process.env.GITHUB_RUN_ATTEMPT || 1),
  };
  const found = await findPullRequest(event, own.commit, github);
  if (!found) return 'No comment: this commit has no open pull request.';
  // A run that a comment started need not have checked out any commit of the pull request.
  const pullRequest = event.at('issue') ? { ...found, head: undefined } : found;
  const { number, head = own.commit } = pullRequest;
  const wantsToPost = when === 'always' || !succeeded(run);
  const comments = await github.findComments(number, [identity.marker, identity.legacyMarker]);
  const existing = chooseComment(comments, identity, own, wantsToPost);
  if (!existing && !wantsToPost) return 'No comment: nothing failed.';
  // The newer commit may have passed without a comment, and then no run would correct this one.
  if (!existing && when === 'failure' && head !== own.commit)
    return `No comment: pull request ${number} has a newer commit.`;
  if (existing && (await isNewer(readStamp(existing), own, pullRequest, github)))
    return `Left the comment on pull request ${number} alone: it has a newer result.`;
  const table = renderMarkdown(run, {
    bodies: 'none',
    maxBytes: MAX_TABLE_BYTES,
    urlOf: (file) => repository.urlOf(file),
    outputNames: [],
  });
  const body = [identity.marker, table, footer(own, event.environment, redactor), stampLine(own)].join('\n');
  await github.saveComment(number, existing, body);
  return `${existing ? 'Updated the comment' : 'Commented'} on pull request ${number}.`;
}

/** Returns a line for the log. The caller shows an error as a warning, so that the run's result stands. */
export async function comment(request: CommentRequest, cancellation: AbortSignal): Promise<string> {
  const token = request.inputs.text('github-token');
  if (!token) throw notPosted('github-token is empty', 'Remove the input to use its default.');
  const event = currentEvent();
  if (event.readError) throw event.readProblem('the comment was not posted');
  // Octokit is large, and throws as it loads if the event is not JSON.
  const { GitHub } = await import('./github.ts');
  const controller = new AbortController();
  const giveUp = (): void => controller.abort(new Error('it took too long'));
  setTimeout(giveUp, cancellation.aborted ? TIMEOUT_IF_CANCELLED_MS : TIMEOUT_MS).unref();
  cancellation.addEventListener('abort', giveUp);
  try {
    return await post(request, event, new GitHub(token, controller.signal));
  } catch (error) {
    throw explainApiError(error);
  }
}

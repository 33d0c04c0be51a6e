import { Problem } from '../model/diagnostic.ts';
import { succeeded } from '../model/result.ts';
import { renderMarkdown } from '../report/markdown/render.ts';
import type { RedactedRun } from '../report/redact.ts';
import type { Inputs } from '../settings/inputs.ts';
import { digest } from '../support/builtins.ts';
import { escapeMarkup } from '../support/text.ts';
import { urlOfFile } from './event.ts';
import { explainApiError, GitHub } from './github.ts';

/** GitHub allows 65,536 characters; the rest is for the marker and the footer. */
const MAX_COMMENT_BYTES = 63_000;
const LONGEST_WAIT_MS = 30_000;

/** The same for every run of this step, and different for any other step or matrix job. */
function markerOf(inputs: Inputs): string {
  const { GITHUB_WORKFLOW, GITHUB_JOB, GITHUB_ACTION } = process.env;
  const own = ['comment-key', 'files', 'working-directory', 'shard', 'merge-reports'].map((name) =>
    inputs.lines(name),
  );
  const identity = JSON.stringify([GITHUB_WORKFLOW, GITHUB_JOB, GITHUB_ACTION, ...own]);
  return `<!-- barb-action ${digest('sha256', identity).toString('hex', 0, 8)} -->`;
}

function footer(): string {
  const {
    GITHUB_SERVER_URL: server,
    GITHUB_REPOSITORY: repository,
    GITHUB_RUN_ID: id,
    GITHUB_WORKFLOW,
    GITHUB_JOB,
  } = process.env;
  const job = escapeMarkup(`${GITHUB_WORKFLOW} / ${GITHUB_JOB}`.slice(0, 200)).replaceAll('@', '@&#8203;');
  return `<p><sub><a href="${escapeMarkup(`${server}/${repository}/actions/runs/${id}`)}">Responses and log</a> of <code>${job}</code></sub></p>\n`;
}

/** Returns what was done, for the log. Throws a problem, which must not change the run's verdict. */
export async function comment(
  run: RedactedRun,
  when: 'always' | 'failure',
  inputs: Inputs,
  cancellation: AbortSignal,
): Promise<string> {
  const token = inputs.text('github-token');
  if (!token)
    throw new Problem('the comment was not posted: github-token is empty', {
      hint: 'Remove the input to use its default.',
    });
  const controller = new AbortController();
  const giveUp = (): void => controller.abort(new Error('it took too long'));
  setTimeout(giveUp, cancellation.aborted ? 1500 : LONGEST_WAIT_MS).unref();
  cancellation.addEventListener('abort', giveUp);
  try {
    const github = new GitHub(token, controller.signal);
    const pullRequest = await github.findPullRequest();
    if (pullRequest === undefined) return 'No comment: this commit has no open pull request.';
    const marker = markerOf(inputs);
    const existing = await github.findComment(pullRequest, marker);
    if (!existing && when === 'failure' && succeeded(run)) return 'No comment: nothing failed.';
    const table = renderMarkdown(run, {
      bodies: 'none',
      maxBytes: MAX_COMMENT_BYTES,
      urlOf: urlOfFile,
      outputNames: [],
    });
    await github.saveComment(pullRequest, existing, `${marker}\n${table}\n${footer()}`);
    return `${existing ? 'Updated the comment' : 'Commented'} on pull request ${pullRequest}.`;
  } catch (error) {
    throw explainApiError(error);
  }
}

// GitHub's REST API, as far as the comment needs it.
import { context, getOctokit } from '@actions/github';
import { Problem } from '../model/diagnostic.ts';
import { sleep } from '../support/clock.ts';
import { errorMessage } from '../support/errors.ts';

interface ApiError {
  status?: number;
  response?: { headers: Record<string, string | undefined> };
}

interface WorkflowRun {
  head_sha: string;
  head_branch: string;
  head_repository?: { full_name: string; owner: { login: string } };
}

export interface Comment {
  id: number;
  body?: string;
  user: { login: string; type: string } | null;
}

const LONGEST_RATE_LIMIT_WAIT_MS = 10_000;

/** How long a rate limit asks us to wait, or undefined if the error is not one. */
function rateLimitWait(error: unknown): number | undefined {
  const { status, response: { headers = {} } = {} } = error as ApiError;
  if (status !== 403 && status !== 429) return undefined;
  if (headers['retry-after']) return Number(headers['retry-after']) * 1000;
  if (headers['x-ratelimit-remaining'] === '0')
    return Number(headers['x-ratelimit-reset']) * 1000 - Date.now();
  return status === 429 || /rate limit/i.test(errorMessage(error)) ? Infinity : undefined;
}

export function explainApiError(error: unknown): Problem {
  const { status = 0, response } = error as ApiError;
  const problem = (reason: string, hint: string): Problem =>
    new Problem(`the comment was not posted: ${reason}`, { hint });
  if (rateLimitWait(error) !== undefined)
    return problem("GitHub's rate limit was reached", 'Run the job again later.');
  if (status === 401) return problem('GitHub does not accept the token', 'Check github-token.');
  if (status === 403 || status === 404) {
    const hint =
      'Give the job the permission pull-requests: write. Forks and Dependabot get a read-only token.';
    return problem(`the token may not write here (${status})`, hint);
  }
  if (status === 422)
    return problem(`GitHub refused it: ${errorMessage(error)}`, 'Check that the pull request is not locked.');
  return problem(
    response ? `GitHub answered ${status}` : `GitHub did not answer: ${errorMessage(error)}`,
    'Run the job again later.',
  );
}

export class GitHub {
  private readonly octokit: ReturnType<typeof getOctokit>;

  constructor(token: string, signal: AbortSignal) {
    const quiet = (): void => undefined;
    this.octokit = getOctokit(token, { log: { debug: quiet, info: quiet, warn: quiet, error: quiet } });
    this.octokit.hook.wrap('request', async (request, options) => {
      options.request = Object.assign(options.request ?? {}, { signal });
      try {
        return await request(options);
      } catch (error) {
        // A request that was rate-limited had no effect, so even a POST is safe to send again.
        const wait = rateLimitWait(error);
        if (wait === undefined || !(wait <= LONGEST_RATE_LIMIT_WAIT_MS)) throw error;
        await sleep(wait, signal);
        return request(options);
      }
    });
  }

  /** The open pull request that this run is about. */
  async findPullRequest(): Promise<number | undefined> {
    const { payload, repo } = context;
    const { paginate, rest } = this.octokit;
    if (payload.pull_request) return payload.pull_request.number;
    if (payload.issue?.pull_request) return payload.issue.number;
    const run = payload.workflow_run as WorkflowRun | undefined;
    const commit = run?.head_sha ?? (payload.deployment as { sha?: string } | undefined)?.sha ?? context.sha;
    const source = run?.head_repository;
    const isFork = source && source.full_name.toLowerCase() !== `${repo.owner}/${repo.repo}`.toLowerCase();
    const candidates = isFork
      ? await paginate(rest.pulls.list, {
          ...repo,
          head: `${source.owner.login}:${run.head_branch}`,
          per_page: 100,
        })
      : await paginate(rest.repos.listPullRequestsAssociatedWithCommit, {
          ...repo,
          commit_sha: commit,
          per_page: 100,
        });
    const open = candidates.filter(({ state }) => state === 'open');
    return (open.find(({ head }) => head?.sha === commit) ?? open[0])?.number;
  }

  /** Only our own: anyone can post a comment that starts with the marker. */
  async findComment(pullRequest: number, marker: string): Promise<Comment | undefined> {
    const { paginate, rest } = this.octokit;
    let ownLogin: Promise<string | undefined> | undefined;
    const pages = paginate.iterator(rest.issues.listComments, {
      ...context.repo,
      issue_number: pullRequest,
      per_page: 100,
    });
    for await (const { data: comments } of pages) {
      for (const comment of comments.filter(({ body }) => body?.startsWith(marker))) {
        if (comment.user?.type === 'Bot') return comment;
        // A personal token comments as its user. The job's own token cannot ask who it is.
        ownLogin ??= rest.users.getAuthenticated().then(
          ({ data }) => data.login,
          () => undefined,
        );
        if (comment.user && comment.user.login === (await ownLogin)) return comment;
      }
    }
    return undefined;
  }

  async saveComment(pullRequest: number, existing: Comment | undefined, body: string): Promise<void> {
    const { issues } = this.octokit.rest;
    try {
      if (existing)
        return void (await issues.updateComment({ ...context.repo, comment_id: existing.id, body }));
    } catch (error) {
      // Deleted since it was listed.
      if ((error as ApiError).status !== 404) throw error;
    }
    await issues.createComment({ ...context.repo, issue_number: pullRequest, body });
  }
}

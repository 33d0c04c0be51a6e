// The calls to GitHub's REST API that the comment needs. Gitea takes most of them too.
import { context, getOctokit } from '@actions/github';
import { sleep } from '../../support/clock.ts';
import { rateLimitWait, type ApiError } from './api-errors.ts';

export interface Comment {
  id: number;
  body?: string;
  /** Gitea gives no `type`. */
  user: { id: number; login: string; type?: string } | null;
}

export interface ApiPullRequest {
  number: number;
  state: string;
  head?: { sha: string; ref?: string; label?: string; repo?: { full_name: string } | null };
  base?: { repo?: { full_name: string } };
}

const MAX_RATE_LIMIT_WAIT_MS = 10_000;
const PAGE = { per_page: 100 };
const MAX_RECENT_PULL_REQUESTS = 100;
/** The user that a job's own token comments as on Gitea. */
const GITEA_ACTIONS_USER_ID = -2;

const ignore = (): undefined => undefined;

function ignoreNotFound(error: unknown): undefined {
  if ((error as ApiError).status !== 404) throw error;
}

export class GitHub {
  private readonly octokit: ReturnType<typeof getOctokit>;
  private ownLogin: Promise<string | undefined> | undefined;

  constructor(token: string, signal: AbortSignal) {
    this.octokit = getOctokit(token, {
      baseUrl: process.env.GITHUB_API_URL || 'https://api.github.com',
      log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
    });
    this.octokit.hook.wrap('request', async (request, options) => {
      options.request = Object.assign(options.request ?? {}, { signal });
      try {
        return await request(options);
      } catch (error) {
        // A request that was rate-limited had no effect, so even a POST is safe to send again.
        const wait = rateLimitWait(error);
        if (wait === undefined || !(wait <= MAX_RATE_LIMIT_WAIT_MS)) throw error;
        await sleep(wait, signal);
        return request(options);
      }
    });
  }

  /** Returns undefined if the token may not read it. */
  async getPullRequest(number: number): Promise<ApiPullRequest | undefined> {
    return (await this.octokit.rest.pulls.get({ ...context.repo, pull_number: number }).catch(ignore))?.data;
  }

  async listByCommit(commit: string): Promise<ApiPullRequest[]> {
    const { paginate, rest } = this.octokit;
    const query = { ...context.repo, ...PAGE, commit_sha: commit };
    return (
      (await paginate(rest.repos.listPullRequestsAssociatedWithCommit, query).catch(ignoreNotFound)) ?? []
    );
  }

  /** The label is `owner:branch`. */
  listByBranch(label: string): Promise<ApiPullRequest[]> {
    const { paginate, rest } = this.octokit;
    return paginate(rest.pulls.list, { ...context.repo, ...PAGE, state: 'open', head: label });
  }

  async listRecent(): Promise<ApiPullRequest[]> {
    const { paginate, rest } = this.octokit;
    const query = { ...context.repo, ...PAGE, state: 'open', sort: 'updated', direction: 'desc' } as const;
    const pulls: ApiPullRequest[] = [];
    for await (const { data } of paginate.iterator(rest.pulls.list, query)) {
      if (pulls.push(...data) >= MAX_RECENT_PULL_REQUESTS) break;
    }
    return pulls;
  }

  /** Returns the commits oldest first, or none if the token may not read them. */
  async listCommits(pullRequest: number, head: string): Promise<string[]> {
    const { paginate, rest } = this.octokit;
    const query = { ...context.repo, ...PAGE, pull_number: pullRequest };
    const commits = (await paginate(rest.pulls.listCommits, query).catch(() => [])).map(({ sha }) => sha);
    // Gitea lists the newest first.
    return commits[0] === head ? commits.reverse() : commits;
  }

  /** Returns only our own comments, since anyone can post one that starts with a marker. */
  async findComments(pullRequest: number, markers: string[]): Promise<Comment[]> {
    const { paginate, rest } = this.octokit;
    const query = { ...context.repo, ...PAGE, issue_number: pullRequest };
    const own: Comment[] = [];
    for (const comment of await paginate(rest.issues.listComments, query)) {
      const isMarked = markers.some((marker) => comment.body?.startsWith(marker));
      if (isMarked && (await this.isOwn(comment))) own.push(comment);
    }
    return own;
  }

  async saveComment(pullRequest: number, existing: Comment | undefined, body: string): Promise<void> {
    const { issues } = this.octokit.rest;
    // A 404 means that someone has deleted the comment since we listed it.
    const updated =
      existing &&
      (await issues.updateComment({ ...context.repo, comment_id: existing.id, body }).catch(ignoreNotFound));
    if (!updated) await issues.createComment({ ...context.repo, issue_number: pullRequest, body });
  }

  /** A job's own token comments as a bot, and a personal token as its user. */
  private async isOwn({ id, user }: Comment): Promise<boolean> {
    if (!user) return false;
    if (user.type === 'Bot' || user.id === GITEA_ACTIONS_USER_ID) return true;
    const isGitea = user.type === undefined;
    this.ownLogin ??= this.octokit.rest.users.getAuthenticated().then(
      ({ data }) => data.login,
      () => (isGitea ? this.findLoginByReaction(id) : undefined),
    );
    const login = await this.ownLogin;
    // If Gitea will not say who we are, trusting the marker is better than a new comment on every run.
    return login === undefined ? isGitea : user.login === login;
  }

  /**
   * On Gitea, a token without the scope read:user cannot ask who it is. The response to a reaction names its
   * user, and unlike a comment a reaction notifies nobody.
   */
  private async findLoginByReaction(commentId: number): Promise<string | undefined> {
    const reaction = { ...context.repo, comment_id: commentId, content: 'eyes' } as const;
    const added = await this.octokit.rest.reactions.createForIssueComment(reaction).catch(ignore);
    // A 200 means that the user had already reacted, so the reaction is not ours to remove.
    if (added?.status === 201) {
      const route = 'DELETE /repos/{owner}/{repo}/issues/comments/{comment_id}/reactions';
      await this.octokit
        .request(route, { ...context.repo, comment_id: commentId, data: { content: reaction.content } })
        .catch(ignore);
    }
    return added?.data.user?.login;
  }
}

// The calls to GitHub's REST API that the comment needs.
import { context, getOctokit } from '@actions/github';
import { sleep } from '../../support/clock.ts';
import { lazy } from '../../support/lazy.ts';
import { isSameRepository, type Event } from '../event.ts';
import { rateLimitWait, type ApiError } from './api-errors.ts';

export interface Comment {
  id: number;
  body?: string;
  user: { login: string; type: string } | null;
}

export interface PullRequest {
  number: number;
  /** Its latest commit, if that is known. */
  head?: string;
}

interface ApiPullRequest {
  number: number;
  state: string;
  head?: { sha: string };
  base?: { repo?: { full_name: string } };
}

const MAX_RATE_LIMIT_WAIT_MS = 10_000;
const PAGE = { per_page: 100 };

/** In a fork, GitHub also lists the pull requests of the parent repository. */
function isOpenHere({ state, base }: ApiPullRequest): boolean {
  const here = process.env.GITHUB_REPOSITORY;
  return state === 'open' && isSameRepository(base?.repo?.full_name ?? here, here);
}

export class GitHub {
  private readonly octokit: ReturnType<typeof getOctokit>;
  /** A personal token comments as its user. The job's own token cannot ask who it is. */
  private readonly ownLogin = lazy(() =>
    this.octokit.rest.users.getAuthenticated().then(
      ({ data }) => data.login,
      () => undefined,
    ),
  );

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
        if (wait === undefined || !(wait <= MAX_RATE_LIMIT_WAIT_MS)) throw error;
        await sleep(wait, signal);
        return request(options);
      }
    });
  }

  /** The open pull request of this repository that the run is about. */
  async findPullRequest(event: Event, commit: string): Promise<PullRequest | undefined> {
    const named = event.at('issue.pull_request') ? 'issue' : 'pull_request';
    const number = event.at(`${named}.number`);
    if (typeof number === 'number') return this.refresh(number, event.text(`${named}.state`));
    const open = (await this.listCandidates(event, commit)).filter(isOpenHere);
    const found = open.find(({ head }) => head?.sha === commit) ?? open[0];
    return found && { number: found.number, head: found.head?.sha };
  }

  /** Oldest first. Empty if GitHub does not say. */
  async listCommits(pullRequest: number): Promise<string[]> {
    const { paginate, rest } = this.octokit;
    const which = { ...context.repo, ...PAGE, pull_number: pullRequest };
    const commits = await paginate(rest.pulls.listCommits, which).catch(() => []);
    return commits.map(({ sha }) => sha);
  }

  /** Returns only our own comments, since anyone can post one that starts with a marker. */
  async findComments(pullRequest: number, markers: string[]): Promise<Comment[]> {
    const { paginate, rest } = this.octokit;
    const all = await paginate(rest.issues.listComments, {
      ...context.repo,
      ...PAGE,
      issue_number: pullRequest,
    });
    const own: Comment[] = [];
    for (const comment of all) {
      const { body, user } = comment;
      if (!user || !markers.some((marker) => body?.startsWith(marker))) continue;
      if (user.type === 'Bot' || user.login === (await this.ownLogin())) own.push(comment);
    }
    return own;
  }

  async saveComment(pullRequest: number, existing: Comment | undefined, body: string): Promise<void> {
    const { issues } = this.octokit.rest;
    try {
      if (existing) {
        await issues.updateComment({ ...context.repo, comment_id: existing.id, body });
        return;
      }
    } catch (error) {
      // A 404 means that someone has deleted the comment since we listed it.
      if ((error as ApiError).status !== 404) throw error;
    }
    await issues.createComment({ ...context.repo, issue_number: pullRequest, body });
  }

  /** The event may be out of date, so it is only the fallback for a token that cannot read pull requests. */
  private async refresh(number: number, stateInEvent: string | undefined): Promise<PullRequest | undefined> {
    const answer = await this.octokit.rest.pulls
      .get({ ...context.repo, pull_number: number })
      .catch(() => undefined);
    const current: ApiPullRequest | undefined = answer?.data;
    return (current?.state ?? stateInEvent) === 'closed' ? undefined : { number, head: current?.head?.sha };
  }

  /** Asked by commit, GitHub finds no pull request that comes from a fork. */
  private async listCandidates(event: Event, commit: string): Promise<ApiPullRequest[]> {
    const { paginate, rest } = this.octokit;
    const here = { ...context.repo, ...PAGE };
    const source = event.sourceRepository;
    if (source && !isSameRepository(source, process.env.GITHUB_REPOSITORY)) {
      const head = `${source.split('/')[0]}:${event.text('workflow_run.head_branch')}`;
      return paginate(rest.pulls.list, { ...here, head });
    }
    const listed = await paginate(rest.repos.listPullRequestsAssociatedWithCommit, {
      ...here,
      commit_sha: commit,
    });
    if (listed.some(isOpenHere) || !event.at('deployment')) return listed;
    // A deployment does not say which fork its commit came from.
    const recent = await rest.pulls.list({ ...here, sort: 'updated', direction: 'desc' });
    return recent.data.filter(({ head }) => head.sha === commit);
  }
}

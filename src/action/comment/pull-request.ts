// Finds the open pull request of this repository that a run is about.
import { isSameRepository, type Event } from '../event.ts';
import type { ApiPullRequest, GitHub } from './github.ts';

export interface PullRequest {
  number: number;
  /** Its latest commit, if that is known. */
  head?: string;
}

/** In a fork, GitHub also lists the pull requests of the parent repository. */
function isOpenHere({ state, base }: ApiPullRequest): boolean {
  const here = process.env.GITHUB_REPOSITORY;
  return state === 'open' && isSameRepository(base?.repo?.full_name ?? here, here);
}

const branchLabel = (repository: string, branch: string): string => `${repository.split('/')[0]}:${branch}`;

/** Gitea's own label has no owner, and GitHub gives no repository once a fork is deleted. */
function labelOf({ head }: ApiPullRequest): string | undefined {
  return head?.repo && head.ref ? branchLabel(head.repo.full_name, head.ref) : head?.label;
}

/** The event may be out of date, so it is only the fallback for a token that cannot read pull requests. */
async function refresh(
  number: number,
  stateInEvent: unknown,
  github: GitHub,
): Promise<PullRequest | undefined> {
  const current = await github.getPullRequest(number);
  return (current?.state ?? stateInEvent) === 'closed' ? undefined : { number, head: current?.head?.sha };
}

/**
 * A search by commit misses a pull request from a fork or from the default branch, and Gitea has no such search.
 * So the run's branch is tried next, and last the latest commit of each recent pull request.
 */
async function search(event: Event, commit: string, github: GitHub): Promise<ApiPullRequest | undefined> {
  const here = process.env.GITHUB_REPOSITORY ?? '';
  const { sourceRepository = here, branch } = event;
  const hasCommit = ({ head }: ApiPullRequest): boolean => head?.sha === commit;
  const best = (pulls: ApiPullRequest[]): ApiPullRequest | undefined =>
    pulls.filter(isOpenHere).find(hasCommit) ?? pulls.find(isOpenHere);

  let found = isSameRepository(sourceRepository, here) ? best(await github.listByCommit(commit)) : undefined;
  if (!found && branch) {
    const label = branchLabel(sourceRepository, branch);
    // Gitea ignores the filter, and lists every open pull request.
    found = best(
      (await github.listByBranch(label)).filter((pull) => hasCommit(pull) || labelOf(pull) === label),
    );
  }
  return found ?? best((await github.listRecent()).filter(hasCommit));
}

export async function findPullRequest(
  event: Event,
  commit: string,
  github: GitHub,
): Promise<PullRequest | undefined> {
  const named = event.at('issue.pull_request') ? 'issue' : 'pull_request';
  const number = event.at(`${named}.number`);
  if (typeof number === 'number') return refresh(number, event.at(`${named}.state`), github);
  const found = await search(event, commit, github);
  return found && { number: found.number, head: found.head?.sha };
}

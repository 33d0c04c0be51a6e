// A comment's last line says which run wrote it, so that another run can tell whether to overwrite it.
import type { Comment, GitHub } from './github.ts';
import type { Identity } from './identity.ts';
import type { PullRequest } from './pull-request.ts';

export interface Stamp {
  variant: string;
  commit: string;
  /** Ids grow with time, and a re-run keeps its id. */
  run: number;
  attempt: number;
}

export function stampLine({ variant, commit, run, attempt }: Stamp): string {
  return `<!-- step ${variant} commit ${commit} run ${run} attempt ${attempt} -->`;
}

/** A comment of release 1.0 has only the link to its run. */
export function readStamp({ body = '' }: Comment): Partial<Stamp> {
  const found = /<!-- step (\w+) commit (\w*) run (\d+) attempt (\d+) -->\s*$/.exec(body);
  if (!found) return { run: Number(/\/actions\/runs\/(\d+)">Responses and log/.exec(body)?.[1] ?? 0) };
  const [, variant, commit, run, attempt] = found;
  return { variant, commit, run: Number(run), attempt: Number(attempt) };
}

/**
 * Finds the comment that this step wrote. The fallback is one that it may have written with other inputs, and that
 * no step of this run has updated. In a composite action that comment could belong to a later step, so it is
 * taken over only when this step has something to post.
 */
export function chooseComment(
  comments: Comment[],
  { marker }: Identity,
  own: Stamp,
  wantsToPost: boolean,
): Comment | undefined {
  const mayTakeOver = wantsToPost || !process.env.GITHUB_ACTION_PATH;
  const isMarked = ({ body }: Comment): boolean => body?.startsWith(marker) === true;
  const isUnclaimed = (comment: Comment): boolean => {
    const { variant, run, attempt } = readStamp(comment);
    if (variant === undefined) return true;
    return mayTakeOver && isMarked(comment) && (run !== own.run || attempt !== own.attempt);
  };
  return (
    comments.find((comment) => isMarked(comment) && readStamp(comment).variant === own.variant) ??
    comments.find(isUnclaimed)
  );
}

/** Whether the comment holds a newer result than this run's. */
export async function isNewer(
  { commit, run = 0 }: Partial<Stamp>,
  own: Stamp,
  { number, head }: PullRequest,
  github: GitHub,
): Promise<boolean> {
  const isOfLaterRun = run > own.run;
  // A re-run has tested the same commit more recently, whatever its id.
  if (commit === own.commit) return isOfLaterRun && own.attempt === 1;
  if (head === undefined) return isOfLaterRun;
  if (own.commit === head) return false;
  if (commit === head) return true;
  if (commit === undefined) return isOfLaterRun;
  // Deployments end in any order, so the later run may have the older commit.
  const commits = await github.listCommits(number, head);
  // A commit that is not listed was removed by a force-push, unless GitHub cut the list at 250 commits.
  const unlisted = commits.includes(head) ? -1 : commits.length;
  const position = (sha: string): number => (commits.includes(sha) ? commits.indexOf(sha) : unlisted);
  const commitsAhead = position(commit) - position(own.commit);
  return commitsAhead === 0 ? isOfLaterRun : commitsAhead > 0;
}

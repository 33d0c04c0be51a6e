// A comment's last line says which run wrote it, so that another run can tell whether to write over it.
import type { Comment, GitHub, PullRequest } from './github.ts';
import type { Identity } from './identity.ts';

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
 * The comment that this step wrote. Failing that, one that it may have written with other inputs, which no step
 * of this run has claimed. In a composite action that may as well be a later step's, so it is taken only for news.
 */
export function chooseComment(
  comments: Comment[],
  { marker }: Identity,
  own: Stamp,
  hasNews: boolean,
): Comment | undefined {
  const mayTakeOver = hasNews || !process.env.GITHUB_ACTION_PATH;
  const isMarked = ({ body }: Comment): boolean => body?.startsWith(marker) === true;
  const isFree = (comment: Comment): boolean => {
    const { variant, run, attempt } = readStamp(comment);
    if (variant === undefined) return true;
    return mayTakeOver && isMarked(comment) && (run !== own.run || attempt !== own.attempt);
  };
  return (
    comments.find((comment) => isMarked(comment) && readStamp(comment).variant === own.variant) ??
    comments.find(isFree)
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
  // Deployments end in any order, so the later run may have the older commit. One that was pushed away is at -1.
  const commits = await github.listCommits(number);
  const lead = commits.indexOf(commit) - commits.indexOf(own.commit);
  return lead === 0 ? isOfLaterRun : lead > 0;
}

// The phrases that several reports share.
import {
  countVerdicts,
  succeeded,
  type FileResult,
  type RequestResult,
  type RunResult,
  type Verdict,
} from '../model/result.ts';
import { indentJson, startsLikeJson } from '../support/json-text.ts';
import { grouped } from '../support/text.ts';

/** "1 failed, 4 passed, 2 skipped" */
function countsPhrase(run: RunResult): string {
  const { failed, passed, skipped } = countVerdicts(run);
  const phrases = [
    failed && `${grouped(failed)} failed`,
    `${grouped(passed)} passed`,
    skipped && `${grouped(skipped)} skipped`,
  ];
  return phrases.filter(Boolean).join(', ');
}

export function headline(run: RunResult): string {
  const isUnexplained = !succeeded(run) && countVerdicts(run).failed === 0;
  const shard = run.shard ? ` (shard ${run.shard.index}/${run.shard.count})` : '';
  if (run.files.length === 0)
    return `${isUnexplained ? 'Failed: nothing was tested' : 'No files to run'}${shard}`;
  return `${isUnexplained ? 'Failed: ' : ''}${countsPhrase(run)}${shard}`;
}

const RANK: Record<Verdict, number> = { failed: 0, skipped: 1, passed: 2 };

export function failuresFirst(files: FileResult[]): FileResult[] {
  return files.toSorted((left, right) => RANK[left.verdict] - RANK[right.verdict]);
}

export function retriesPhrase({ requests, verdict }: FileResult): string | undefined {
  const retries = requests.reduce((sum, request) => sum + request.attempts - 1, 0);
  return retries > 0 ? `${verdict} after ${retries} ${retries === 1 ? 'retry' : 'retries'}` : undefined;
}

/** The filter result if the file has one and passed, else the body. */
export function shownBody({ filtered, response, verdict }: RequestResult): string {
  return (verdict === 'passed' ? filtered : undefined) ?? response?.body ?? '';
}

export function readable(body: string): string {
  return startsLikeJson(body) ? indentJson(body) : body;
}

import { hasErrors } from '../files/load.ts';
import { BARB_RULES } from '../formats/barb/parse.ts';
import { HttpClient } from '../http/client.ts';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { nothingTested, type FileResult, type RunResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import type { PlannedStep } from '../model/step.ts';
import { toText } from '../model/value.ts';
import type { Vault } from '../secrets/vault.ts';
import { digest } from '../support/builtins.ts';
import { now } from '../support/clock.ts';
import type { Observer, Outcome, RunContext } from './context.ts';
import { skippedOutcome } from './file.ts';
import { renderHeader } from './request.ts';
import { runSteps } from './scheduler.ts';
import { Variables } from './variables.ts';

export interface Finished {
  /** Not yet redacted. */
  run: RunResult;
  /** Every capture as text, in run order: a later one wins. */
  captures: [string, string][];
}

/** The result of a file that was not run, because of its own errors or for the reason given. */
export function unsentResult(step: PlannedStep, reason: string): FileResult {
  const { result } = skippedOutcome(step, reason);
  return hasErrors(step) ? { ...result, verdict: 'failed', skipReason: undefined } : result;
}

/** Says which input a problem is about, since it has no line. */
function inInput<Result>(name: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof Problem ? new Problem(`in ${name}, ${error.message}`, error.details) : error;
  }
}

/** Renders the `headers` input and waits for the server. Returns false if the run cannot start. */
async function getReady(
  context: RunContext,
  signal: AbortSignal,
  diagnostics: Diagnostic[],
): Promise<boolean> {
  const { settings, vault } = context;
  const { waitFor } = settings;
  const variables = new Variables(new Map(), BARB_RULES, settings, vault);
  let url: string | undefined;
  try {
    context.headers = inInput('headers', () =>
      settings.headers.map((field) => renderHeader(field, variables)),
    );
    vault.meet({ kind: 'request', headers: context.headers });
    url = waitFor && inInput('wait-for', () => variables.render(waitFor.url));
    if (!waitFor || url === undefined) return true;
    const options = { ...BARB_RULES.options, ...settings.options };
    const { waitUntilReady } = await import('./wait.ts');
    const redirected = await waitUntilReady(url, waitFor.timeoutMs, options, context, signal);
    if (redirected) diagnostics.push(warning(redirected, 'runtime'));
    return true;
  } catch (error) {
    if (!signal.aborted) diagnostics.push(diagnose(error, url === undefined ? 'usage' : 'runtime'));
    return false;
  }
}

/** Has the vault see every variable that the files use, so that masks come before the first line of log. */
function considerVariables(steps: PlannedStep[], { settings, vault }: RunContext): void {
  const seen = new Set<string>();
  for (const { script } of steps) {
    for (const use of script.uses) {
      const key = `${script.rules.sharesVariables} ${use.name} ${use.fallback}`;
      if (!seen.has(key)) new Variables(new Map(), script.rules, settings, vault).find(use);
      seen.add(key);
    }
  }
}

async function shardOf(
  steps: PlannedStep[],
  { shard }: Settings,
): Promise<[PlannedStep[], RunResult['shard']]> {
  if (!shard) return [steps, undefined];
  const plan = digest('sha256', steps.map(({ script }) => script.source.name).join('\n')).toString(
    'hex',
    0,
    8,
  );
  // With errors, every shard reports them all.
  const own = steps.some(hasErrors) ? steps : (await import('../plan/shard.ts')).selectShard(steps, shard);
  return [own, { ...shard, plan }];
}

function closingDiagnostics(files: FileResult[], settings: Settings, signal: AbortSignal): Diagnostic[] {
  if (signal.aborted) return [diagnose(signal.reason, 'runtime')];
  // A shard may be idle; the merge then judges the whole.
  if (settings.shard || settings.runsFilesAsListed || files.some((file) => file.verdict !== 'skipped'))
    return [];
  return [nothingTested()];
}

export async function runSuite(
  allSteps: PlannedStep[],
  settings: Settings,
  vault: Vault,
  observer: Observer,
  signal: AbortSignal,
): Promise<Finished> {
  const [startedAt, start] = [Date.now(), now()];
  const context: RunContext = {
    settings,
    vault,
    observer,
    client: new HttpClient(settings),
    headers: [],
    defaultOptions: new Map(),
  };
  const [steps, shard] = await shardOf(allSteps, settings);
  const diagnostics: Diagnostic[] = [];
  let outcomes: Outcome[] = [];
  let files: FileResult[];
  considerVariables(steps, context);
  if (steps.some(hasErrors))
    files = steps.map((step) => unsentResult(step, 'another file has an error, so nothing was sent'));
  else if (steps.length > 0 && !(await getReady(context, signal, diagnostics))) {
    files = steps.map((step) => unsentResult(step, 'the run could not start'));
    if (signal.aborted) diagnostics.push(...closingDiagnostics(files, settings, signal));
  } else {
    outcomes = await runSteps(steps, context, signal);
    files = outcomes.map(({ result }) => result);
    diagnostics.push(...closingDiagnostics(files, settings, signal));
  }
  context.client.close();
  const captures = outcomes.flatMap((outcome) =>
    [...outcome.captures].map(([name, { value }]): [string, string] => [name, toText(value)]),
  );
  return { run: { startedAt, durationMs: Math.round(now() - start), shard, files, diagnostics }, captures };
}

// Runs one case, if nothing stands in its way, and makes its outcome.
import { CookieJar } from '../http/cookies.ts';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import type { Case } from '../model/plan.ts';
import { literalText } from '../model/template.ts';
import { outsideUses } from '../plan/names.ts';
import { now } from '../support/clock.ts';
import type { FileContext, Outcome, RunContext, SharedHeader, Stops } from './context.ts';
import { runEntries, type Progress } from './entries.ts';
import { resultOf, unsentOutcome } from './outcome.ts';
import { tenths } from './record.ts';
import type { Inheritance } from './schedule/handover.ts';
import { Variables } from './variables/variables.ts';

function holdBackCleanup(
  { which, step, variables }: FileContext,
  { cookies, lack }: Inheritance,
): Outcome | undefined {
  if (lack) return unsentOutcome(which, `${lack.name} was never captured`, { cookies });
  const unset = outsideUses(step.script).find(
    ({ placeholder, isRequired }) => isRequired && !variables.find(placeholder),
  );
  if (!unset) return undefined;
  const { name, span } = unset.placeholder;
  const hint = 'Check the name, and name the file that captures it with #@needs.';
  const problem = new Problem(`this clean-up is skipped: no file hands it ${name}`, { span, hint });
  const diagnostics = [warning(problem, 'runtime', step.script.source)];
  return unsentOutcome(which, `${name} was never captured`, { cookies, diagnostics });
}

/** The outcome of a case that must not be sent. */
function holdBack(context: FileContext, inheritance: Inheritance): Outcome | undefined {
  const { which, step, patience } = context;
  const { cookies, obstacle, lack } = inheritance;
  if (step.skipReason) return unsentOutcome(which, step.skipReason, { cookies });
  const cleanup = step.role === 'cleanup' ? holdBackCleanup(context, inheritance) : undefined;
  if (cleanup) return cleanup;
  if (patience.aborted) return unsentOutcome(which, String(patience.reason), { cookies });
  if (step.role === 'cleanup') return undefined;
  if (obstacle) return unsentOutcome(which, `it needs ${obstacle}`, { cookies, obstacle });
  if (!lack) return undefined;
  return unsentOutcome(which, `it uses ${lack.name} from ${lack.obstacle}`, {
    cookies,
    obstacle: lack.obstacle,
  });
}

/** A header that cannot be filled in is a fault only of a file that otherwise passed. */
function shareHeaders({ step, variables, vault }: FileContext): {
  headers: SharedHeader[];
  faults: Diagnostic[];
} {
  const headers: SharedHeader[] = [];
  const faults: Diagnostic[] = [];
  for (const field of step.script.sharedHeaders) {
    try {
      vault.meet({ kind: 'request', headers: [variables.renderHeader(field)] });
      headers.push({ name: literalText(field.name) ?? '', render: () => variables.renderHeader(field) });
    } catch (error) {
      faults.push(diagnose(error, 'runtime', step.script.source, field.value.span));
    }
  }
  return { headers, faults };
}

function reasonToSkip({ requests, interruption }: Progress, { step }: FileContext): string | undefined {
  if (interruption !== undefined || requests.length > 0) return interruption;
  return step.script.entries.length === 0 ? 'it holds no request' : 'its options say to skip it';
}

async function send(context: FileContext): Promise<Outcome> {
  const { which, jar } = context;
  const start = now();
  const progress = await runEntries(context);
  const { requests, unreached, haul, diagnostics } = progress;
  const { captures } = haul;
  const shared = shareHeaders(context);
  const skipReason = reasonToSkip(progress, context);
  const isSound = skipReason === undefined && requests.every(({ verdict }) => verdict === 'passed');
  const result = resultOf(which, {
    skipReason,
    durationMs: tenths(now() - start),
    requests,
    unreached: unreached.length > 0 ? unreached : undefined,
    captures: [...captures.keys()],
    diagnostics: isSound ? [...diagnostics, ...shared.faults] : diagnostics,
  });
  const fate = result.verdict === 'failed' ? 'failed' : progress.interruption && 'was stopped';
  return {
    result,
    captures,
    cookies: jar?.all ?? [],
    sharedHeaders: shared.headers,
    obstacle: fate && `${which.title}, which ${fate}`,
    mayHaveWritten: haul.mayHaveWritten,
    superseded: [...haul.superseded],
    unfinished: progress.unfinished,
    expectedBodies: result.verdict === 'passed' ? progress.expectedBodies : [],
    operationCalls: progress.operationCalls,
  };
}

export async function runCase(
  which: Case,
  inheritance: Inheritance,
  stops: Stops,
  run: RunContext,
): Promise<Outcome> {
  const { step, values: columns } = which;
  const { captured, cookies, sharedHeaders } = inheritance;
  const { hasNoCookieStore, cookies: initial = [] } = run.settings;
  const context: FileContext = {
    ...run,
    ...stops,
    which,
    step,
    variables: new Variables(run.given, step.script.rules, { captured, columns }),
    jar: hasNoCookieStore ? undefined : new CookieJar([...initial, ...cookies]),
    sharedHeaders,
  };
  return holdBack(context, inheritance) ?? send(context);
}

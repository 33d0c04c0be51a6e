// Runs one case, if nothing stands in its way, and makes its outcome.
import { CookieJar } from '../http/cookies.ts';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import type { TestCase } from '../model/plan.ts';
import { literalText } from '../model/template.ts';
import { outsideUses } from '../plan/names.ts';
import { now } from '../support/clock.ts';
import type { Outcome, RunContext, SharedHeader, StopSignals, TestContext } from './context.ts';
import { runRequests, type Progress } from './request.ts';
import { resultOf, unsentOutcome } from './results/outcome.ts';
import { tenths } from './results/record.ts';
import type { DependencyInputs } from './scheduling/output-store.ts';
import { Variables } from './variables/variables.ts';

function holdBackCleanup(
  { testCase, node, variables }: TestContext,
  { cookies, missing }: DependencyInputs,
): Outcome | undefined {
  if (missing) return unsentOutcome(testCase, `${missing.name} was never captured`, { cookies });
  const unset = outsideUses(node.parsed).find(
    ({ placeholder, isRequired }) => isRequired && !variables.find(placeholder),
  );
  if (!unset) return undefined;
  const { name, span } = unset.placeholder;
  const hint = 'Check the name, and name the file that captures it with #@needs.';
  const problem = new Problem(`this clean-up is skipped: no file hands it ${name}`, { span, hint });
  const diagnostics = [warning(problem, 'runtime', node.parsed.source)];
  return unsentOutcome(testCase, `${name} was never captured`, { cookies, diagnostics });
}

/** The outcome of a case that must not be sent. */
function holdBack(context: TestContext, inputs: DependencyInputs): Outcome | undefined {
  const { testCase, node, retrySignal } = context;
  const { cookies, blockedBy, missing } = inputs;
  if (node.skipReason) return unsentOutcome(testCase, node.skipReason, { cookies });
  const cleanup = node.role === 'cleanup' ? holdBackCleanup(context, inputs) : undefined;
  if (cleanup) return cleanup;
  if (retrySignal.aborted) return unsentOutcome(testCase, String(retrySignal.reason), { cookies });
  if (node.role === 'cleanup') return undefined;
  if (blockedBy) return unsentOutcome(testCase, `it needs ${blockedBy}`, { cookies, blockedBy });
  if (!missing) return undefined;
  return unsentOutcome(testCase, `it uses ${missing.name} from ${missing.blockedBy}`, {
    cookies,
    blockedBy: missing.blockedBy,
  });
}

/** A header that cannot be filled in is a fault only of a file that otherwise passed. */
function shareHeaders({ node, variables, secrets }: TestContext): {
  headers: SharedHeader[];
  faults: Diagnostic[];
} {
  const headers: SharedHeader[] = [];
  const faults: Diagnostic[] = [];
  for (const field of node.parsed.sharedHeaders) {
    try {
      secrets.scan({ kind: 'request', headers: [variables.renderHeader(field)] });
      headers.push({ name: literalText(field.name) ?? '', render: () => variables.renderHeader(field) });
    } catch (error) {
      faults.push(diagnose(error, 'runtime', node.parsed.source, field.value.span));
    }
  }
  return { headers, faults };
}

function reasonToSkip({ requests, interruption }: Progress, { node }: TestContext): string | undefined {
  if (interruption !== undefined || requests.length > 0) return interruption;
  return node.parsed.entries.length === 0 ? 'it holds no request' : 'its options say to skip it';
}

async function send(context: TestContext): Promise<Outcome> {
  const { testCase, jar } = context;
  const start = now();
  const progress = await runRequests(context);
  const { requests, unreached, tracker, diagnostics } = progress;
  const { captures } = tracker;
  const shared = shareHeaders(context);
  const skipReason = reasonToSkip(progress, context);
  const isSound = skipReason === undefined && requests.every(({ verdict }) => verdict === 'passed');
  const result = resultOf(testCase, {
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
    blockedBy: fate && `${testCase.title}, which ${fate}`,
    mayHaveWritten: tracker.mayHaveWritten,
    superseded: [...tracker.superseded],
    unfinished: progress.unfinished,
    expectedBodies: result.verdict === 'passed' ? progress.expectedBodies : [],
    operationCalls: progress.operationCalls,
  };
}

export async function runTest(
  testCase: TestCase,
  inputs: DependencyInputs,
  stops: StopSignals,
  run: RunContext,
): Promise<Outcome> {
  const { node, values: columns } = testCase;
  const { captured, cookies, sharedHeaders } = inputs;
  const { hasNoCookieStore, cookies: initial = [] } = run.settings;
  const context: TestContext = {
    ...run,
    ...stops,
    testCase,
    node,
    variables: new Variables(run.inputVariables, node.parsed.format, { captured, columns }),
    jar: hasNoCookieStore ? undefined : new CookieJar([...initial, ...cookies]),
    sharedHeaders,
  };
  return holdBack(context, inputs) ?? send(context);
}

// Runs one test, unless something blocks it, and makes its outcome.
import { CookieJar } from '../http/cookies.ts';
import type { Cookie } from '../model/cookie.ts';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { isLogin, type TestCase } from '../model/plan.ts';
import { literalText } from '../model/template.ts';
import { outsideUses } from '../plan/names.ts';
import { now } from '../support/clock.ts';
import type { Outcome, RunContext, StopSignals, TestContext } from './context.ts';
import { RequestRunner, type Progress } from './request.ts';
import { isOutput } from './response/chained.ts';
import { resultOf, unsentOutcome } from './results/outcome.ts';
import { tenths } from './results/record.ts';
import type { DependencyInputs } from './scheduling/output-store.ts';
import { extend, type SharedHeader } from './scheduling/session.ts';
import { Variables } from './variables/variables.ts';

function skipCleanup(
  { testCase, node, variables }: TestContext,
  { session, missing }: DependencyInputs,
): Outcome | undefined {
  if (missing) return unsentOutcome(testCase, `${missing.name} was never captured`, { session });
  const unset = outsideUses(node.parsed).find(
    ({ placeholder, isRequired }) => isRequired && !variables.find(placeholder),
  );
  if (!unset) return undefined;
  const { name, span } = unset.placeholder;
  const { source, format } = node.parsed;
  const hint = `Check the name, and name the file that captures it with ${format.prefixes.directive}needs.`;
  const problem = new Problem(`this clean-up is skipped: no file gives it ${name}`, { span, hint });
  return unsentOutcome(testCase, `${name} was never captured`, {
    session,
    diagnostics: [warning(problem, 'runtime', source)],
  });
}

/** The outcome of a test that must not be sent. */
function skipIfBlocked(context: TestContext, inputs: DependencyInputs): Outcome | undefined {
  const { testCase, node, retrySignal } = context;
  const { session, blockedBy, missing } = inputs;
  if (node.skipReason) return unsentOutcome(testCase, node.skipReason, { session });
  const cleanup = node.role === 'cleanup' ? skipCleanup(context, inputs) : undefined;
  if (cleanup) return cleanup;
  if (retrySignal.aborted) return unsentOutcome(testCase, String(retrySignal.reason), { session });
  if (node.role === 'cleanup') return undefined;
  if (blockedBy) return unsentOutcome(testCase, `it needs ${blockedBy}`, { session, blockedBy });
  return (
    missing &&
    unsentOutcome(testCase, `it uses ${missing.name} from ${missing.provider}`, {
      session,
      blockedBy: missing.blockedBy,
    })
  );
}

/** A captured value that was to go into Authorization is a token, and another test's body may show it. */
function scanUnsentHeaders({ node, variables, secrets }: TestContext): void {
  for (const field of node.parsed.entries.flatMap(({ headers }) => headers)) {
    try {
      secrets.scan({ kind: 'request', headers: [variables.renderHeader(field)] });
    } catch {
      // A value that is missing cannot be shown.
    }
  }
}

function shareHeaders({ node, variables, secrets }: TestContext): {
  headers: SharedHeader[];
  errors: Diagnostic[];
} {
  const headers: SharedHeader[] = [];
  const errors: Diagnostic[] = [];
  for (const field of node.parsed.sharedHeaders) {
    try {
      secrets.scan({ kind: 'request', headers: [variables.renderHeader(field)] });
      headers.push({ name: literalText(field.name) ?? '', render: () => variables.renderHeader(field) });
    } catch (error) {
      errors.push(diagnose(error, 'runtime', node.parsed.source, field.value.span));
    }
  }
  return { headers, errors };
}

function reasonToSkip(
  { requests, interruption, skipReason }: Progress,
  { node }: TestContext,
): string | undefined {
  if (interruption !== undefined || requests.length > 0) return interruption ?? skipReason;
  return node.parsed.entries.length === 0 ? 'it holds no request' : 'its options say to skip it';
}

function outcomeOf(progress: Progress, durationMs: number, context: TestContext): Outcome {
  const { testCase, node, jar, session, origins } = context;
  const { requests, unreached, tracker, diagnostics } = progress;
  const shared = shareHeaders(context);
  const skipReason = reasonToSkip(progress, context);
  // A shared header that cannot be filled in is worth reporting only if nothing else went wrong.
  const hasPassed = skipReason === undefined && requests.every(({ verdict }) => verdict === 'passed');
  const result = resultOf(testCase, {
    skipReason,
    durationMs,
    requests,
    unreached: unreached.length > 0 ? unreached : undefined,
    captures: [...tracker.captures.keys()].filter((name) => isOutput(name, node.parsed)),
    diagnostics: hasPassed ? [...diagnostics, ...shared.errors] : diagnostics,
  });
  if (result.verdict === 'passed' && node.role === 'test' && !progress.hasEvidence) result.isUnchecked = true;
  const hasLogin = node.parsed.entries.some((entry) => isLogin(entry, node));
  const ending = result.verdict === 'failed' ? 'failed' : progress.interruption && 'was stopped';
  return {
    result,
    outputs: {
      captures: tracker.captures,
      session: extend(session, { cookies: jar?.all ?? [], headers: shared.headers, origins, hasLogin }),
      blockedBy: ending && `${testCase.title}, which ${ending}`,
      wasSent: tracker.wasSent,
      sentWrite: tracker.sentWrite,
      mayHaveWritten: tracker.mayHaveWritten,
      superseded: [...tracker.superseded],
      unfinished: progress.unfinished,
    },
    expectedBodies: result.verdict === 'passed' ? progress.expectedBodies : [],
    operationCalls: progress.operationCalls,
  };
}

async function send(context: TestContext): Promise<Outcome> {
  const { testCase, node, session, openApi } = context;
  const generated = node.testFile.generated && (await openApi.spec?.prepare(context));
  if (typeof generated === 'string') return unsentOutcome(testCase, generated, { session });

  const start = now();
  const runner = new RequestRunner(context);
  const progress = await runner.run(generated ? [generated] : node.parsed.entries);
  const durationMs = tenths(now() - start);
  const outcome = outcomeOf(progress, durationMs, context);
  if (!openApi.isAwaited) return outcome;
  return {
    ...outcome,
    validateLate: async () => outcomeOf(await runner.validateLate(), durationMs, context),
  };
}

/** `fileCookies` are those that the sections above it have collected, if it is a section. */
export async function runTest(
  testCase: TestCase,
  inputs: DependencyInputs,
  fileCookies: Cookie[],
  stops: StopSignals,
  run: RunContext,
): Promise<Outcome> {
  const { node, values: columns } = testCase;
  const { captured, session } = inputs;
  const { hasNoCookieStore, cookies: initial = [] } = run.settings;
  const context: TestContext = {
    ...run,
    ...stops,
    testCase,
    node,
    variables: new Variables(run.inputVariables, node.parsed.format, { captured, columns }),
    jar: hasNoCookieStore
      ? undefined
      : new CookieJar([...initial, ...session.cookies.keys(), ...fileCookies]),
    session,
    origins: new Set(session.origins),
  };
  const skipped = skipIfBlocked(context, inputs);
  if (skipped && captured.size > 0) scanUnsentHeaders(context);
  return skipped ?? send(context);
}

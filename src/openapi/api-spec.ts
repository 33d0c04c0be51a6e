// All that a run does with an OpenAPI spec. It is loaded only when one is named.
import type { Coverage, OperationCoverage } from '../model/coverage.ts';
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { Plan, TestFile } from '../model/plan.ts';
import type { OpenApiSettings, Settings } from '../model/settings.ts';
import type { Attempt, OperationCall, RunContext, TestContext } from '../runner/context.ts';
import type { ApiSpec, SpecResult, SuiteView } from '../runner/openapi.ts';
import { Baseline } from './baseline.ts';
import { AttemptCheck, type Rules } from './check.ts';
import { openSpec } from './fetch.ts';
import type { Operation } from './operations.ts';
import { ResponseValidator } from './response-validator.ts';
import { SmokeRun } from './smoke-run.ts';
import { SmokePlan } from './smoke.ts';
import type { Spec } from './spec.ts';
import { SuiteRequests } from './suite-requests.ts';

const DRY_RUN_NOTICE =
  'A dry run fetches the spec without the login in openapi-needs, so a real run may find more operations.';

/** Inputs that would be ignored in silence. */
function findIdleInputs(
  { smoke, discover, include }: OpenApiSettings,
  { failOnStatus }: Settings,
): Problem[] {
  if (smoke) {
    const hint = 'To accept a status, use openapi-baseline. To leave an operation out, use openapi-exclude.';
    return failOnStatus
      ? []
      : [new Problem('fail-on-status: false does not apply to the requests of openapi-smoke', { hint })];
  }
  return [...(discover ? ['openapi-discover'] : []), ...(include.length > 0 ? ['openapi-include'] : [])].map(
    (input) =>
      new Problem(`${input} has no effect without openapi-smoke`, { hint: 'Set openapi-smoke: true.' }),
  );
}

class SpecRun implements ApiSpec {
  readonly warnings: Diagnostic[];
  readonly tests: TestFile[];
  private readonly rules: Rules;
  private readonly smoke: SmokeRun | undefined;
  /** The operations of each request whose last try failed or got no response. */
  private readonly failures = new Map<string, Operation[]>();
  /** The files that got a response, and the generated tests whose turn came. */
  private readonly reached = new Set<TestFile>();

  constructor(
    private readonly spec: Spec,
    private readonly plan: Plan,
    private readonly isSignedIn: boolean,
    private readonly context: RunContext,
    private readonly signal: AbortSignal,
  ) {
    const { settings } = context;
    const openApi = settings.openApi as OpenApiSettings;
    const baseline = openApi.baseline === undefined ? undefined : new Baseline(openApi.baseline, settings);
    const validator = new ResponseValidator(spec.references, settings.maxBodyBytes);
    this.rules = { spec, validator, mode: openApi.check, baseline };
    this.smoke = openApi.smoke ? new SmokeRun(spec, new SmokePlan(spec, plan, context)) : undefined;
    this.tests = [...(this.smoke?.plan.tests.keys() ?? [])];
    const problems = [...spec.warnings, ...findIdleInputs(openApi, settings)];
    this.warnings = [
      ...problems.map((problem) => warning(problem, 'plan')),
      ...(baseline?.errors ?? []),
      ...(this.smoke ? new SuiteRequests(plan, spec, context.inputVariables).warnOfUnknownPaths() : []),
    ];
  }

  async prepare(context: TestContext): Promise<Entry | string> {
    this.reached.add(context.node.testFile);
    const entry = await (this.smoke as SmokeRun).prepare(context);
    const sent = this.smoke?.sent.get(context.node.testFile);
    if (sent) this.failures.set(`${context.testCase.id} 1`, [sent.operation]);
    return entry;
  }

  async validate(attempt: Attempt, context: TestContext): Promise<void> {
    const { exchange, entry, body, index } = attempt;
    this.reached.add(context.node.testFile);
    if (!exchange || entry.isExemptFromOpenApi) return;
    const sent = this.smoke?.sent.get(context.node.testFile);
    const check = new AttemptCheck(this.rules, attempt, exchange, sent);
    await check.run(context);
    const request = `${context.testCase.id} ${index}`;
    if (attempt.errors.length > 0) this.failures.set(request, check.operations);
    else this.failures.delete(request);
    if (!sent) return;
    const { plan } = this.smoke as SmokeRun;
    if (attempt.skipReason) plan.untested.set(sent.operation, { untestedReason: attempt.skipReason });
    if (body && exchange.last.response.status < 300)
      await plan.discovery?.remember(sent.operation, sent.args, body);
  }

  finish(calls: OperationCall[], isDryRun: boolean): SpecResult {
    const coverage = this.coverageOf(calls);
    const { baseline, mode } = this.rules;
    if (isDryRun) return { coverage, diagnostics: [], notices: this.lacksLogin() ? [DRY_RUN_NOTICE] : [] };
    const ofBaseline = baseline?.finish(mode !== 'off' && !this.lacksLogin() && this.isComplete(coverage));
    const diagnostics = [
      ...this.signedOutProblems(),
      ...this.listErrors(coverage),
      ...(ofBaseline?.diagnostics ?? []),
    ];
    return { coverage, ...ofBaseline, diagnostics };
  }

  /** Whether a finding that did not occur is really gone, and was not just hidden by a failure or a skipped test. */
  private isComplete({ operations }: Coverage): boolean {
    const { nodes, leftOut } = this.plan;
    if (
      leftOut > 0 ||
      nodes.some(({ skipReason }) => skipReason) ||
      this.failures.size > 0 ||
      this.signal.aborted
    )
      return false;
    // A shard runs only some of the tests.
    if (this.context.settings.shard) return true;
    const covered = new Set(operations.filter((operation) => operation.covered).map(({ name }) => name));
    const files = nodes
      .filter(({ role, parsed }) => role === 'test' && parsed.entries.length > 0)
      .map(({ testFile }) => testFile);
    return [...files, ...this.tests].every(
      (test) => this.reached.has(test) || covered.has(test.generated?.operation ?? ''),
    );
  }

  /** Whether the spec was fetched without the login that it was to be fetched with. It may then list fewer operations. */
  private lacksLogin(): boolean {
    return (
      this.spec.source.kind === 'url' &&
      this.context.settings.openApi?.needs !== undefined &&
      !this.isSignedIn
    );
  }

  private signedOutProblems(): Diagnostic[] {
    if (!this.lacksLogin()) return [];
    const problem = new Problem(
      'the spec was fetched without the login in openapi-needs, so its coverage may be too high',
      {
        hint: 'That file failed or was skipped. Its result says why.',
      },
    );
    // A minimum cannot be checked against a part of the spec.
    return [this.context.settings.minCoverage ? diagnose(problem, 'check') : warning(problem, 'runtime')];
  }

  /** A list that failed as a test of its own has been reported already. */
  private listErrors({ operations }: Coverage): Diagnostic[] {
    const failed = new Set(operations.filter((operation) => operation.failed).map(({ name }) => name));
    return [...(this.smoke?.brokenLists ?? [])]
      .filter(([list]) => !failed.has(list.name))
      .map(([list, reason]) =>
        diagnose(new Problem(`${reason} (${list.name}, requested by openapi-discover)`), 'check'),
      );
  }

  private coverageOf(calls: OperationCall[]): Coverage {
    const covered = new Set(calls.filter(({ covers }) => covers).map(({ operation }) => operation));
    const failed = new Set(this.signal.aborted ? [] : [...this.failures.values()].flat());
    const operations = this.spec.operations.map((operation): OperationCoverage => {
      const { name, tags } = operation;
      if (covered.has(name)) return { name, tags, covered: true };
      return {
        name,
        tags,
        covered: false,
        ...(failed.has(operation) ? { failed: true } : this.smoke?.plan.untested.get(operation)),
      };
    });
    return {
      operations,
      matched: calls.length,
      least: this.context.settings.minCoverage ?? 0,
      hasSmoke: this.smoke && true,
    };
  }
}

export async function openApiSpec(
  { plan, session }: SuiteView,
  context: RunContext,
  signal: AbortSignal,
): Promise<ApiSpec> {
  return new SpecRun(await openSpec(context, session, signal), plan, session !== undefined, context, signal);
}

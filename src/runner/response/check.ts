// Checks a response: first its implicit asserts and its status, then its captures, then its own checks.
import { resolve } from 'node:path';
import type { ResponseBody } from '../../assert/body.ts';
import { runCheck } from '../../assert/checks.ts';
import type { CheckScope } from '../../assert/scope.ts';
import { checksStatus, type Check } from '../../model/check.ts';
import { diagnose, Problem, warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { Exchange } from '../../model/exchange.ts';
import { literalText } from '../../model/template.ts';
import type { Variable } from '../../model/variable.ts';
import type { Attempt, TestContext } from '../context.ts';
import { readContent } from '../prepare/file-access.ts';
import { hideUncaptured, runCapture } from './captures.ts';
import { droppedHeadersWarning, redirectHint, redirectWarning, watchesRedirects } from './redirects.ts';

/** The value that a name had before a capture of it. */
interface Replaced {
  name: string;
  at: number;
  before: Variable;
}

/** Ask before the entry's own checks run. The checks that the attempt has by then are the tests of a script. */
export function failsByStatus(
  { entry, exchange, checks }: Attempt,
  { settings, node }: TestContext,
): boolean {
  const isOn = settings.failOnStatus || node.testFile.file === undefined;
  return (
    isOn && entry.failsOnErrorStatus && checks.length === 0 && (exchange?.last.response.status ?? 0) >= 400
  );
}

class ResponseChecker {
  private readonly replaced: Replaced[] = [];
  private readonly scope: CheckScope;

  constructor(
    private readonly attempt: Attempt,
    private readonly exchange: Exchange,
    private readonly body: ResponseBody,
    private readonly context: TestContext,
  ) {
    this.scope = this.scopeOf(context);
  }

  async run(): Promise<void> {
    const { attempt, scope, context } = this;
    const { entry } = attempt;
    const failedImplicitAsserts = await this.runChecks(entry.implicitAsserts);
    if (failedImplicitAsserts.length > 0) return hideUncaptured(entry.captures, scope, context.secrets);

    const statusError = this.findErrorStatus();
    if (statusError) {
      attempt.errors.push(statusError);
      await hideUncaptured(entry.captures, scope, context.secrets);
    } else if (context.node.parsed.format.decoding === 'always') this.body.bytes();

    const captureErrors = statusError ? [] : await this.runCaptures();
    const failed = await this.runChecks(entry.checks);
    // After the wrong status, a capture that finds nothing is only an echo of it.
    if (!failed.some(checksStatus)) attempt.errors.unshift(...captureErrors);
  }

  private scopeOf(context: TestContext): CheckScope {
    const { attempt, exchange, body } = this;
    const { variables, settings, node } = context;
    const update: CheckScope['update'] = (path, json, span) =>
      attempt.expectedBodies.push({ path, json, span });
    return {
      exchange,
      body,
      render: (template) => variables.render(template),
      valueOf: (placeholder) => variables.require(placeholder).value,
      hide: (name, value) => context.secrets.scan({ kind: 'declared', name, value }),
      isTableString: (placeholder) => variables.require(placeholder).isString === true,
      variable: (name) => variables.get(name)?.value,
      readContent: (content) => readContent(content, context),
      renderPath: (template) => variables.renderPathToRead(template),
      locate: (path) => resolve(node.testFile.folder, path),
      update: settings.updatesExpected ? update : undefined,
      jqPath: settings.jqPath,
      acceptsOlderJsonPath: node.parsed.format.jsonPath === 'lenient',
      keepsJsonPathLists: attempt.options['no-jsonpath-coercion'] ?? false,
    };
  }

  /** A check sees the value from above it, if there is one: the capture's own would only equal itself. */
  private scopeAt({ span }: Check): CheckScope {
    const below = this.replaced.filter(({ at }) => at > span.start);
    if (below.length === 0) return this.scope;
    const variables = this.context.variables.copy();
    for (const { name, before } of below.toReversed()) variables.set(name, before);
    return this.scopeOf({ ...this.context, variables });
  }

  private findErrorStatus(): Diagnostic | undefined {
    const { entry } = this.attempt;
    const { node } = this.context;
    const { status, statusText } = this.exchange.last.response;
    const isFile = node.testFile.file !== undefined;
    if (!failsByStatus(this.attempt, this.context)) return undefined;
    const hint =
      node.parsed.format.statusHint?.(status) ?? `If that is the right answer, add #?status == ${status}`;
    const problem = new Problem(`the server answered ${status} ${statusText}`.trim(), {
      expected: 'a status below 400',
      actual: String(status),
      hint: status < 500 && isFile ? hint : undefined,
    });
    return diagnose(problem, 'check', node.parsed.source, entry.span);
  }

  private async runCaptures(): Promise<Diagnostic[]> {
    const { attempt, context } = this;
    const { source, format } = context.node.parsed;
    const errors: Diagnostic[] = [];
    for (const capture of attempt.entry.captures) {
      const name = capture.name && literalText(capture.name);
      const isSeenAbove = format.evaluation === 'line-order' && attempt.entry.checks.length > 0;
      const before = name && isSeenAbove ? context.variables.get(name) : undefined;
      if (name && before) this.replaced.push({ name, at: capture.span.start, before });
      try {
        await runCapture(capture, attempt, this.scope, context);
      } catch (error) {
        errors.push(diagnose(error, 'runtime', source, capture.span));
      }
    }
    return errors;
  }

  /** Returns those that failed. */
  private async runChecks(checks: Check[]): Promise<Check[]> {
    const { attempt } = this;
    const { source, format } = this.context.node.parsed;
    const failed: Check[] = [];
    for (const check of checks) {
      const problems = await runCheck(check, this.scopeAt(check)).catch((error: unknown) => [error]);
      const errors = problems.map((problem) => {
        const error = diagnose(problem, 'check', source, check.span);
        return { ...error, hint: error.hint ?? redirectHint(check, this.exchange, format.prefixes.option) };
      });
      attempt.checks.push({ span: check.span, errors });
      attempt.errors.push(...errors);
      if (errors.length > 0) failed.push(check);
    }
    return failed;
  }
}

/** Adds what it finds to the attempt. */
export async function checkResponse(
  attempt: Attempt,
  exchange: Exchange,
  body: ResponseBody,
  context: TestContext,
): Promise<void> {
  const { entry } = attempt;
  const { source } = context.node.parsed;
  const redirected = watchesRedirects(entry) ? undefined : redirectWarning(exchange);
  if (redirected) attempt.warnings.push(warning(redirected, 'runtime', source, entry.span));
  await new ResponseChecker(attempt, exchange, body, context).run();
  const dropped = attempt.errors.length > 0 && droppedHeadersWarning(attempt, context.node.parsed.format);
  if (dropped) attempt.warnings.push(warning(dropped, 'runtime', source, entry.span));
  await context.openApi.spec?.validate(attempt, context);
}

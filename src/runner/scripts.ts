// Runs a request's scripts, and turns what they did into checks, captures and errors.
import { diagnose, Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { spanAt, type Script, type ScriptError } from '../model/scripts.ts';
import { runScript, type ScriptResult, type ScriptTest } from '../scripting/run.ts';
import { excerpt } from '../support/text.ts';
import type { Attempt, TestContext } from './context.ts';
import { failsByStatus } from './response/check.ts';
import { requestFunctions, responseFunctions } from './scripts/exchange.ts';
import { ScriptVariables } from './scripts/variables.ts';

const LONGEST_LOG = 16_384;
const MOST_FAILED_TESTS = 100;
/** An error quotes the script's line, and with it a key that is written there. */
const WRITTEN_KEY = /\bwith\w+Secret\(\s*(["'])(.+?)\1/g;

function testFailure({ name, line }: ScriptTest, error: ScriptError, script: Script): Diagnostic {
  const thrownAt =
    error.line === undefined || error.line === line
      ? undefined
      : script.source.locate(spanAt(script, error.line).start);
  const hint = thrownAt && `It failed at line ${thrownAt.line}: ${thrownAt.lineText.trim()}`;
  return diagnose(
    new Problem(`${name}: ${error.message}`, { hint }),
    'check',
    script.source,
    spanAt(script, line),
  );
}

function record({ tests, errors, hasAsserted }: ScriptResult, script: Script, attempt: Attempt): void {
  const { span } = attempt.entry;
  for (const { message, line } of errors)
    attempt.errors.push(
      diagnose(new Problem(message), hasAsserted ? 'check' : 'runtime', script.source, spanAt(script, line)),
    );
  for (const test of tests) {
    const failures =
      test.error && attempt.errors.length < MOST_FAILED_TESTS ? [testFailure(test, test.error, script)] : [];
    attempt.errors.push(...failures);
    // Only a test of the response can take the place of the rule on statuses.
    if (attempt.exchange) attempt.checks.push({ span, errors: failures });
  }
  if (attempt.exchange && hasAsserted && tests.length === 0) attempt.checks.push({ span, errors: [] });
}

/** Those that come before the request, or its response handlers. It stops at the first script that fails. */
export async function runScripts(
  when: 'before' | 'after',
  attempt: Attempt,
  context: TestContext,
): Promise<void> {
  const { scripts, span } = attempt.entry;
  if (!scripts) return;
  const variables = new ScriptVariables(scripts, attempt, context);
  const log = (text: string): void => {
    if (attempt.log === undefined || attempt.log.length < LONGEST_LOG)
      attempt.log = excerpt(
        attempt.log === undefined ? String(text) : `${attempt.log}\n${text}`,
        LONGEST_LOG,
      );
  };
  const functions = {
    log,
    ...variables.functions(),
    ...requestFunctions(scripts, attempt, context),
    ...responseFunctions(attempt),
  };
  const earlierCaptures = new Map(attempt.captures);
  for (const script of scripts[when]) {
    for (const [, , value = ''] of script.code.matchAll(WRITTEN_KEY))
      context.secrets.scan({ kind: 'declared', name: 'HMAC_KEY', value });
    record(await runScript(script.code, functions, context.signal), script, attempt);
    if (attempt.errors.length > 0) break;
  }
  if (failsByStatus(attempt, context)) {
    // The status is the reason. What a script throws at an error page, or takes from it, would only mislead.
    attempt.errors = [];
    attempt.captures = earlierCaptures;
    return;
  }
  if (when === 'after') variables.keepUnchanged();
  const warn = (message: string, hint: string): void =>
    void attempt.warnings.push(
      warning(new Problem(message, { hint }), 'runtime', context.node.parsed.source, span),
    );
  const [unplanned] = variables.unplanned;
  if (unplanned !== undefined) {
    warn(
      `later requests cannot use ${unplanned}, whose name the script computes`,
      `Write the name out, as in client.global.set("${unplanned}", value), because the run is planned before any script runs.`,
    );
  }
  for (const name of variables.empty)
    warn(
      `the script found no value for ${name}`,
      'Compare the script with the response. To remove a variable, use client.global.clear.',
    );
}

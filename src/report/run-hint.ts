// The sentence at the top of a report when one cause explains most of a run.
import { isError, type Diagnostic } from '../model/diagnostic.ts';
import { countResults, mainRequest, type RunResult, type TestResult, type Verdict } from '../model/result.ts';
import { counted, excerpt, grouped } from '../support/text.ts';
import { causeOf, groupBy, largestFirst, reasonOf } from './causes.ts';

interface CommonCause {
  /** Matches the reason of an error. */
  pattern: RegExp;
  /** The response must have one of these statuses too, since a number in a reason can be anything. */
  statuses?: number[];
  /** What must fail like this for the advice to hold, if most of the run did not. The default is `most-failures`. */
  needs?: 'several' | 'most-failures' | 'most-tests';
  advice: string;
  /** Replaces the advice if the test that failed only prepares others, as a login does. */
  loginAdvice?: string;
}

const LOGIN_ADVICE = 'If that is the login, check its credentials in the `secrets` input.';
const COMMON_CAUSES: CommonCause[] = [
  {
    pattern: /\b401\b/,
    statuses: [401],
    needs: 'several',
    advice:
      'Pass a valid token in the `headers` input, such as `Authorization: Bearer {TOKEN}` with `TOKEN` set in `secrets`, or let the tests depend on a login.',
    loginAdvice: LOGIN_ADVICE,
  },
  {
    pattern: /\b403\b/,
    statuses: [403],
    advice:
      'Check that the `headers` input or a login supplies a token, and that its user has the permissions.',
    loginAdvice: LOGIN_ADVICE,
  },
  {
    pattern: /\b404\b/,
    statuses: [404],
    needs: 'most-tests',
    advice:
      'Check the base URL in the `variables` input, or `openapi-base` for generated requests. It may lack a prefix such as `/api/v1`.',
  },
  {
    pattern: /\b50[234]\b/,
    statuses: [502, 503, 504],
    advice: 'If the server was still starting, set `wait-for` to a URL that answers once it is ready.',
  },
  {
    pattern: /^cannot connect to /,
    advice:
      'Check the address in the `variables` input. If the server was still starting, set `wait-for` to a URL that answers once it is ready.',
  },
  {
    pattern: /^cannot (?:find the address of|resolve) /,
    advice: 'Check the host name in the `variables` input.',
  },
  {
    pattern: /^the certificate of .* is not trusted/,
    advice: 'Set `cacert` to the certificate of the CA that signed it.',
  },
  {
    pattern: /^(?:stopped at the timeout|timed out)/,
    advice: 'If the server needs longer, raise `timeout`. If it is overloaded, lower `jobs`.',
  },
  {
    pattern: /^the variable \S+ is not set/,
    advice: 'Set it in the `variables` input, or in `secrets` if its value must stay hidden.',
  },
];

/** This many failures with one cause are a pattern, even in a run where most tests passed. */
const SEVERAL = 5;

interface Failure {
  test: TestResult;
  error: Diagnostic;
  known?: CommonCause;
}

function explain(test: TestResult): Failure[] {
  const error = test.diagnostics.find(isError);
  if (!error) return [];
  const status = mainRequest(test)?.response?.status ?? 0;
  const known = COMMON_CAUSES.find(
    ({ pattern, statuses }) => (statuses?.includes(status) ?? true) && pattern.test(reasonOf(error)),
  );
  return [{ test, error, known }];
}

function adviceFor(failures: Failure[]): string | undefined {
  const given = failures.find(({ error }) => error.runHint)?.error.runHint;
  const known = failures[0]?.known;
  const areLogins = failures.every(({ test }) => test.role === 'dependency');
  return given ?? (areLogins ? known?.loginAdvice : undefined) ?? known?.advice;
}

function explainsRun(failures: Failure[], { passed, failed, skipped }: Record<Verdict, number>): boolean {
  const count = failures.length;
  const isMostTests = 2 * count > passed + failed;
  // Without advice, the sentence would only repeat the first row of a small run.
  if (!adviceFor(failures)) return isMostTests && count >= SEVERAL;
  if (isMostTests) return count + skipped > 1;
  const needs = failures[0]?.known?.needs ?? 'most-failures';
  return count >= SEVERAL && (needs === 'several' || (needs === 'most-failures' && 2 * count > failed));
}

/** "36 of 51 tests failed for one reason: the server answered 401 Unauthorized. Pass a valid token in …" */
export function runHint(run: RunResult): string | undefined {
  const ofRun = run.diagnostics.find((each) => isError(each) && each.runHint);
  if (ofRun) return ofRun.runHint;
  const groups = groupBy(
    run.files.flatMap(explain),
    ({ known, error }) => known?.advice ?? error.runHint ?? causeOf(error),
  );
  const counts = countResults(run);
  const failures = largestFirst(groups).find((group) => explainsRun(group, counts));
  if (!failures) return undefined;

  const count = failures.length;
  const causes = largestFirst(groupBy(failures, ({ error }) => causeOf(error)));
  const cause = excerpt(causeOf((causes[0] ?? failures)[0].error), 200);
  const subject =
    count === 1
      ? 'The only test that ran failed'
      : `${grouped(count)} of ${counted(run.files.length, 'test')} failed ${causes.length > 1 ? 'in the same way, for example' : 'for one reason'}`;
  return [`${subject}: ${cause}.`, adviceFor(failures)].filter(Boolean).join(' ');
}

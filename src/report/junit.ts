import { isError, type Diagnostic } from '../model/diagnostic.ts';
import { countResults, mainRequest, titleOf, type TestResult } from '../model/result.ts';
import { reasonOf } from './causes.ts';
import { renderDiagnostic } from './diagnostics.ts';
import { markupText, oneLine } from './plain-text.ts';
import type { RedactedRun } from './redact.ts';

const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

function attributes(values: Record<string, string | number | undefined>): string {
  const present = Object.entries(values).filter(([, value]) => value !== undefined);
  return present.map(([name, value]) => ` ${name}="${markupText(oneLine(String(value)))}"`).join('');
}

function errorElement(element: 'failure' | 'error', errors: Diagnostic[], curl?: string): string {
  const text = [...errors.map((error) => renderDiagnostic(error)), ...(curl ? [curl] : [])].join('\n\n');
  const [first] = errors;
  return `      <${element}${attributes({ message: first && reasonOf(first), type: first?.stage })}>${markupText(text)}</${element}>\n`;
}

/** In JUnit a failed check is a failure, and a request that could not be made is an error. */
const isFailure = (result: TestResult): boolean =>
  result.diagnostics.every((each) => !isError(each) || each.stage === 'check');

function testCase(result: TestResult): string {
  const request = mainRequest(result);
  const errors = result.diagnostics.filter(isError);
  const line = errors.find((error) => error.file === result.file)?.line ?? request?.line ?? 1;
  const head = attributes({
    name: titleOf(result),
    classname: 'barb',
    file: result.file,
    line: result.file && line,
    time: seconds(result.durationMs),
  });
  if (result.verdict === 'passed') return `    <testcase${head}/>\n`;
  const content =
    result.verdict === 'skipped'
      ? `      <skipped${attributes({ message: result.skipReason })}/>\n`
      : errorElement(isFailure(result) ? 'failure' : 'error', errors, request?.curl);
  return `    <testcase${head}>\n${content}    </testcase>\n`;
}

export function junitSuite(run: RedactedRun): string {
  const { failed, skipped } = countResults(run);
  const failures = run.files.filter((result) => result.verdict === 'failed' && isFailure(result)).length;
  const cases = run.files.map(testCase);
  // An error of the whole run gets a test of its own, or a reader would see only green.
  const runErrors = run.diagnostics.filter(isError);
  if (runErrors.length > 0)
    cases.unshift(
      `    <testcase name="barb" classname="barb" time="0">\n${errorElement('error', runErrors)}    </testcase>\n`,
    );
  const errors = failed - failures + Math.min(runErrors.length, 1);
  const timestamp = new Date(run.startedAt).toISOString().slice(0, 19);
  const head = attributes({
    name: 'barb',
    tests: cases.length,
    failures,
    errors,
    skipped,
    time: seconds(run.durationMs),
    timestamp,
  });
  return `  <testsuite${head}>\n${cases.join('')}  </testsuite>\n`;
}

export function junitDocument(suites: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites>\n${suites}</testsuites>\n`;
}

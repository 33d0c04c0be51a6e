// Groups errors, warnings and skipped tests by their cause, so that every report says each thing once.
import type { Diagnostic } from '../model/diagnostic.ts';
import type { TestResult } from '../model/result.ts';
import { cached } from '../support/lazy.ts';
import { oneLine } from './plain-text.ts';

export type NonEmpty<Item> = [Item, ...Item[]];

/** A test, with those of its diagnostics that put it in a group. */
export interface Member {
  test: TestResult;
  diagnostics: NonEmpty<Diagnostic>;
}

/** Up to this many problems are shown one by one. It is also the number of annotations that GitHub keeps. */
export const MOST_UNGROUPED = 10;
/** Messages in the reports of release 1.0, which left the values to other fields. */
const WITHOUT_VALUES = /^the \S+ check failed$|does not match the schema/;

/** One line that says what went wrong, such as `$.order.total: expected 49, got 24.5`. */
export function reasonOf({ message, subject, expected, actual, differences = [] }: Diagnostic): string {
  // Reports name a generated request beside its reason, so the reason need not name it again.
  const ending = ` (${subject})`;
  if (subject && message.endsWith(ending)) return oneLine(message.slice(0, -ending.length));
  if (!WITHOUT_VALUES.test(message)) return oneLine(message);
  const values = [
    differences[0],
    expected !== undefined && `expected ${expected}`,
    actual !== undefined && `got ${actual}`,
  ].filter(Boolean);
  return oneLine(values.length > 0 ? `${message}: ${values.join(', ')}` : message);
}

export const causeOf = (diagnostic: Diagnostic): string => diagnostic.cause ?? reasonOf(diagnostic);

/** Keeps the order in which the keys first occur. */
export function groupBy<Item>(items: Iterable<Item>, keyOf: (item: Item) => string): NonEmpty<Item>[] {
  const groups = new Map<string, Item[]>();
  for (const item of items) cached(groups, keyOf(item), () => []).push(item);
  return [...groups.values()] as NonEmpty<Item>[];
}

export function largestFirst<Group extends unknown[]>(groups: Group[]): Group[] {
  return groups.toSorted((left, right) => right.length - left.length);
}

/** A few diagnostics stay apart, so that each is shown at its own line. More are grouped by cause. */
export function groupIfMany(diagnostics: Diagnostic[]): NonEmpty<Diagnostic>[] {
  return diagnostics.length > MOST_UNGROUPED
    ? groupBy(diagnostics, causeOf)
    : diagnostics.map((each) => [each]);
}

/**
 * The tests that share each cause, the most common cause first. Causes that occur in exactly the same tests
 * make one group, so a test with three failed checks is one entry.
 */
export function groupTests(tests: TestResult[], severity: Diagnostic['severity']): NonEmpty<Member>[] {
  const occurrences = tests.flatMap((test, index) =>
    test.diagnostics
      .filter((each) => each.severity === severity)
      .map((diagnostic) => ({ diagnostic, index })),
  );
  const byCause = groupBy(occurrences, ({ diagnostic }) => causeOf(diagnostic));
  const byTests = groupBy(byCause, (group) => [...new Set(group.map(({ index }) => index))].join());
  const groups = byTests.map((causes) =>
    groupBy(causes.flat(), ({ index }) => String(index)).map((ofTest) => ({
      test: tests[ofTest[0].index],
      diagnostics: ofTest.map(({ diagnostic }) => diagnostic),
    })),
  );
  return largestFirst(groups as NonEmpty<Member>[]);
}

/** The reason that the diagnostics all give, or else the cause that they share. */
export function sharedReason([first, ...others]: NonEmpty<Diagnostic>): string {
  const reason = reasonOf(first);
  return others.every((each) => reasonOf(each) === reason) ? reason : oneLine(causeOf(first));
}

export function groupReason(members: NonEmpty<Member>): string {
  return sharedReason(members.map(({ diagnostics }) => diagnostics[0]) as NonEmpty<Diagnostic>);
}

export function groupSkipped(tests: TestResult[]): NonEmpty<TestResult>[] {
  const skipped = tests.filter(({ verdict }) => verdict === 'skipped');
  return largestFirst(groupBy(skipped, ({ skipReason = '' }) => skipReason));
}

import { applyFilters, extract, runQuery, type Found } from '../../assert/extract.ts';
import { nothingCaptured, subjectOf } from '../../assert/reasons.ts';
import type { CheckScope } from '../../assert/scope.ts';
import type { Capture, QueryName } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import { toText, typeName } from '../../model/value.ts';
import type { SecretStore } from '../../secrets/store.ts';
import { detached } from '../../support/memory.ts';
import type { Attempt, TestContext } from '../context.ts';
import { captureChained } from './chained.ts';

/** The queries that pick one piece of a response. What `body` or `url` gives is too much to hide. */
const SELECTIVE: QueryName[] = ['cookie', 'header', 'jq', 'jsonpath', 'regex', 'xpath'];

const isSecret = (capture: Capture, name: string, secrets: SecretStore): boolean =>
  capture.secret === true || secrets.isSecretVariable(name);

/** A failure shows the response, so if the filters make nothing of the query's result, that is hidden. */
async function findSecret(
  capture: Capture,
  name: string,
  scope: CheckScope,
  secrets: SecretStore,
): Promise<Found> {
  const { query, filters } = capture.extraction;
  const queried = await runQuery(query, scope);
  let found: Found;
  try {
    found = await applyFilters(filters, queried, scope, () => subjectOf({ query, filters: [] }));
    return found;
  } finally {
    const secret = found ?? (SELECTIVE.includes(query.name) ? queried : undefined);
    const kind = capture.secret ? 'declared' : 'variable';
    // A query that finds null has found no secret.
    if (secret !== undefined && secret !== null) secrets.scan({ kind, name, value: toText(secret) });
  }
}

/** For a response whose status rules out its captures. It may hold their secrets all the same. */
export async function hideUncaptured(
  captures: Capture[],
  scope: CheckScope,
  secrets: SecretStore,
): Promise<void> {
  for (const capture of captures) {
    try {
      const name = capture.name && scope.render(capture.name);
      if (name && isSecret(capture, name, secrets)) await findSecret(capture, name, scope, secrets);
    } catch {
      // The status is the failure to report.
    }
  }
}

export async function runCapture(
  capture: Capture,
  attempt: Attempt,
  scope: CheckScope,
  context: TestContext,
): Promise<void> {
  const { secrets, variables } = context;
  if (capture.origin) return captureChained(capture, attempt, scope, context);
  if (!capture.name) {
    const shown = await extract(capture.extraction, scope);
    attempt.shown ??= [];
    if (shown !== undefined) attempt.shown.push(shown);
    return;
  }
  const name = scope.render(capture.name);
  const hides = isSecret(capture, name, secrets);
  const found = await (hides
    ? findSecret(capture, name, scope, secrets)
    : extract(capture.extraction, scope));
  if (found === undefined || (found === null && capture.isFilter))
    throw nothingCaptured(name, capture.extraction, found);
  if (capture.secret && typeof found !== 'string') {
    throw new Problem(`only a string can be redacted, not this ${typeName(found)}`, {
      hint: 'Add toString.',
    });
  }
  const value = typeof found === 'string' && !capture.isFilter ? detached(found) : found;
  if (!hides) secrets.scan({ kind: 'variable', name, value: toText(value) });
  variables.set(name, { value, fromServer: true });
  attempt.captures.set(name, value);
}

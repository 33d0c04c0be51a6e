// What must hold of every run of a random suite, however it is split or stopped.
import assert from 'node:assert/strict';
import { makesRecord, valueOf } from './random-suite.ts';

const resultsOf = ({ report }, { name }) => report.files.filter(({ file }) => file === name);
const hasPassed = (run, file) => resultsOf(run, file).some(({ verdict }) => verdict === 'passed');

export function assertValuesFromProviders(run, model) {
  for (const { file, values } of run.seen) {
    for (const name of file.uses) {
      const source = model.sourceOf(file, name);
      assert.notEqual(source, 'none', `${file.name} was sent with ${name}=${values[name]}`);
      const allowed =
        source === 'outside' ? [model.outsideValue(file)] : source.rows.map((row) => valueOf(source, row));
      assert.ok(allowed.includes(values[name]), `${file.name} got ${name}=${values[name]}, not ${allowed}`);
    }
  }
}

export function assertSessionsFromDependencies(run, model) {
  for (const { file, headers } of run.seen) {
    const sent = { cookie: headers.cookie?.slice('s='.length), header: headers['x-api-key'] };
    for (const [grants, value] of Object.entries(sent)) {
      const logins = model.ancestorsOf(file).filter((each) => each.grants === grants);
      const isRight =
        value === undefined
          ? !logins.some((login) => hasPassed(run, login))
          : logins.some((login) => valueOf(login, 1) === value);
      assert.ok(isRight, `${file.name} sent the ${grants} ${value}`);
    }
  }
}

/** Its login cannot fail, so nothing but a cancellation excuses it. */
function isSureToRun(cleanup, model) {
  const isExcluded = ({ tag }) => model.suite.tags === `!${tag}`;
  if (isExcluded(cleanup)) return false;
  if (!cleanup.uses.includes(cleanup.role)) return true;
  const [login] = model.candidatesFor(cleanup, cleanup.role);
  return login?.fate === 'passes' && login.needs.length === 0 && !isExcluded(login);
}

export function assertDeletedOrWarnedOf(run, model) {
  const warnings = [run.report, ...run.report.files]
    .flatMap(({ diagnostics }) => diagnostics)
    .map(({ message }) => message);
  for (const { file, value } of run.made) {
    const cleanups = model.cleanupsOf(file).filter(({ fate }) => fate !== 'skips');
    const isWarnedOf = warnings.some((message) => message.startsWith(`what ${file.name} made`));
    const isPlain = !run.wasCancelled && file.rows.length === 1 && file.fate !== 'nameless';
    for (const cleanup of cleanups) {
      const deletes = run.seen.filter((each) => each.file === cleanup && each.values[file.record] === value);
      const hasFailed = resultsOf(run, cleanup).some(({ verdict }) => verdict === 'failed');
      assert.ok(deletes.length <= 1, `${cleanup.name} deleted ${value} twice`);
      assert.ok(deletes.length === 1 || isWarnedOf || hasFailed, `${cleanup.name} left ${value} in silence`);
      const takesRows = cleanup.target === file.index && !run.wasCancelled && file.fate === 'passes';
      if ((isPlain || takesRows) && isSureToRun(cleanup, model) && !run.overlapsWrites)
        assert.equal(deletes.length, 1, `${cleanup.name} left ${value}`);
    }
    if (
      isPlain &&
      !model.suite.tags &&
      run.report.files.every(({ verdict }) => verdict === 'passed') &&
      cleanups.length > 0
    )
      assert.ok(!isWarnedOf, `a false alarm about ${file.name}`);
  }
}

export function assertNoWriteHidden(run) {
  for (const { file } of run.seen.filter((each) => each.file.writes)) {
    assert.ok(
      resultsOf(run, file).some(({ requests }) => requests.length > 0),
      `${file.name} wrote, and is reported as not run`,
    );
  }
}

export function assertPollsHoldBack({ seen }, { order, suite }) {
  for (const poll of seen.filter(({ file }) => file.kind === 'poll')) {
    const early = seen.slice(0, seen.indexOf(poll));
    const isHeldBack = (file) => suite.parallelWrites !== 'folders' || file.folder === poll.file.folder;
    const overtaker = early.find(
      ({ file }) => isHeldBack(file) && order.indexOf(file) > order.indexOf(poll.file),
    );
    assert.equal(overtaker?.file.name, undefined, `it overtook ${poll.file.name}`);
  }
}

export function assertCleanupsFollowTheirFiles({ seen }, { files }) {
  for (const [at, { file, values }] of seen.entries()) {
    const target = files[file.target];
    if (!target) continue;
    assert.ok(
      seen.slice(0, at).some((each) => each.file === target),
      `${file.name} ran without ${target.name}`,
    );
    assert.match(values[file.record], new RegExp(`^from-${target.index}-`));
  }
}

export function assertTagsAndReadOnlyObeyed({ seen, generated }, model) {
  const { tags, readOnly } = model.suite;
  const isChosen = ({ tag }) => (tags.startsWith('!') ? tags !== `!${tag}` : tags === '' || tags === tag);
  const tests = model.selected.filter((file) => file.kind !== 'cleanup' && isChosen(file));
  const allowed = new Set([...tests, ...tests.flatMap((file) => model.sourcesOf(file))]);
  for (const { file } of seen.filter((each) => each.file.writes)) {
    assert.ok(!readOnly && tags !== `!${file.tag}`, `${file.name} was forbidden`);
    const isBrought =
      makesRecord(file) && tests.length > 0 && !model.places.get(file).isLast && !allowed.has(file);
    assert.ok(!isBrought || file.kind === 'signup', `a clean-up brought ${file.name}`);
  }
  if (model.order.some(({ kind }) => kind === 'touch')) assert.ok(!generated.includes('/touch'));
  if (model.order.some(({ kind, tag }) => kind === 'read' && tags === `!${tag}`))
    assert.ok(!generated.includes('/read'));
}

export function assertFailFastObeyed(run, { suite, order, places }) {
  const failed = order.findIndex((file) => resultsOf(run, file).some(({ verdict }) => verdict === 'failed'));
  if (!suite.failFast || run.overlapsWrites || failed < 0 || places.get(order[failed]).isLast) return;
  const late = run.seen.filter(({ file }) => file.writes && order.indexOf(file) > failed);
  const isAllowed = (file) =>
    file.kind === 'cleanup' || file.kind === 'login' || (file.kind === 'signup' && places.get(file).isLast);
  assert.deepEqual(
    late.filter(({ file }) => !isAllowed(file)).map(({ file }) => file.name),
    [],
  );
  assert.deepEqual(run.generated, []);
}

export function assertFoldersInOrder({ seen, wasCancelled }, { suite, order }) {
  if (suite.parallelWrites === true) return;
  for (const [at, { file, open }] of seen.entries()) {
    const conflicts = (other) =>
      (suite.parallelWrites === false || other.folder === file.folder) && (other.writes || file.writes);
    const overtaker = seen
      .slice(0, at)
      .find((each) => conflicts(each.file) && order.indexOf(each.file) > order.indexOf(file));
    // A request that was aborted may reach the server late, or stay open there.
    if (wasCancelled || suite.failFast) assert.ok(!(file.writes && overtaker?.file.writes && !wasCancelled));
    else
      assert.deepEqual(
        [overtaker, open.find((each) => conflicts(each.file))].map((each) => each?.file.name),
        [undefined, undefined],
        file.name,
      );
  }
}

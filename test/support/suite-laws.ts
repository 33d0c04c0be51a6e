// What must hold of every run of a random suite, however it is split or stopped.
import assert from 'node:assert/strict';
import { valueOf } from './random-suite.ts';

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
    const sent = { cookie: headers.cookie?.slice('s='.length), header: headers['x-shared'] };
    for (const [grants, value] of Object.entries(sent)) {
      const logins = model
        .ancestorsOf(file)
        .filter((each) => each.kind === 'login' && each.grants === grants);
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
  if (!cleanup.uses.includes('TOKEN')) return true;
  const [login] = model.candidatesFor(cleanup, 'TOKEN');
  return login?.fate === 'passes' && login.needs.length === 0;
}

export function assertDeletedOrWarnedOf(run, model) {
  const warnings = run.report.files.flatMap(({ diagnostics }) => diagnostics).map(({ message }) => message);
  for (const { file, value } of run.made) {
    const cleanups = model.cleanupsOf(file).filter(({ fate }) => fate !== 'skips');
    const isWarnedOf = warnings.some((message) => message.startsWith(`what ${file.name} made`));
    const isPlain = !run.wasCancelled && file.rows.length === 1 && file.fate !== 'nameless';
    for (const cleanup of cleanups) {
      const deletes = run.seen.filter((each) => each.file === cleanup && each.values[file.record] === value);
      const hasFailed = resultsOf(run, cleanup).some(({ verdict }) => verdict === 'failed');
      assert.ok(deletes.length <= 1, `${cleanup.name} deleted ${value} twice`);
      assert.ok(deletes.length === 1 || isWarnedOf || hasFailed, `${cleanup.name} left ${value} in silence`);
      if (isPlain && isSureToRun(cleanup, model) && !run.overlapsWrites)
        assert.equal(deletes.length, 1, `${cleanup.name} left ${value}`);
    }
    if (isPlain && run.report.files.every(({ verdict }) => verdict === 'passed') && cleanups.length > 0)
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

export function assertPollsHoldBack({ seen }, { order }) {
  for (const poll of seen.filter(({ file }) => file.kind === 'poll')) {
    const early = seen.slice(0, seen.indexOf(poll));
    const overtaker = early.find(({ file }) => order.indexOf(file) > order.indexOf(poll.file));
    assert.equal(overtaker?.file.name, undefined, `it overtook ${poll.file.name}`);
  }
}

// The documented rules for order, names and verdicts, in the slowest and plainest way. It shares no code with src/.
import { valueOf } from './random-suite.ts';

const isCleanup = ({ kind }) => kind === 'cleanup';

function runOrder(files, selected) {
  const order = [];
  const place = (file) => {
    if (order.includes(file)) return;
    for (const need of file.needs) place(files[need]);
    order.push(file);
  };
  const sorted = selected.toSorted((left, right) => left.place - right.place || left.index - right.index);
  for (const file of [...sorted.filter((each) => !isCleanup(each)), ...sorted.filter(isCleanup)]) place(file);
  return order;
}

export class SuiteModel {
  constructor(files, isGiven) {
    this.files = files;
    this.isGiven = isGiven;
    this.selected = files.filter(({ isLeftOut, index }) => index === 0 || !isLeftOut);
    this.order = runOrder(files, this.selected);
    this.fates = new Map();
    for (const file of this.order) this.fates.set(file, this.fateOf(file));
  }

  /** Nearest first. */
  ancestorsOf(file) {
    const needs = file.needs.map((index) => this.files[index]).toReversed();
    return [...new Set([...needs, ...needs.flatMap((need) => this.ancestorsOf(need))])];
  }

  /** The provider, and then those that may stand in for it. */
  candidatesFor(file, name) {
    const earlier = this.order.slice(0, this.order.indexOf(file)).toReversed();
    const offering = file.format === 'barb' ? earlier.filter(({ format }) => format === 'barb') : [];
    return [...this.ancestorsOf(file), ...offering].filter(({ captures }) => captures === name);
  }

  /** The one file whose value a request may carry, `outside` for a variable or a default, or `none`. */
  sourceOf(file, name) {
    const candidates = this.candidatesFor(file, name);
    const source = candidates.find(({ fate }) => fate !== 'skips');
    const standsIn = source !== candidates[0];
    if (standsIn && name !== 'TOKEN' && (isCleanup(file) || (source && file.writes))) return 'none';
    return source ?? 'outside';
  }

  outsideValue(file) {
    if (this.isGiven) return 'given';
    return file.hasDefaults && file.format === 'barb' ? 'default' : undefined;
  }

  /** Whether the file is kept from running for want of the name. */
  lacks(file, name) {
    const source = this.sourceOf(file, name);
    if (source === 'none') return true;
    const candidates = this.candidatesFor(file, name);
    const passedOver = source === 'outside' ? candidates : candidates.slice(0, candidates.indexOf(source));
    if (passedOver.some((other) => this.fates.get(other).isObstacle)) return true;
    if (source === 'outside') return isCleanup(file) && !this.outsideValue(file);
    const { value, isObstacle } = this.fates.get(source);
    return value === undefined || (source.rows.length > 1 && isObstacle && !isCleanup(file));
  }

  /** In a run that nothing stops. */
  fateOf(file) {
    const each = (verdict) => file.rows.map(() => verdict);
    const lostNeed =
      !isCleanup(file) && file.needs.some((need) => this.fates.get(this.files[need]).isObstacle);
    if (lostNeed || file.uses.some((name) => this.lacks(file, name)))
      return { verdicts: each('skipped'), isObstacle: true };
    if (file.fate === 'skips') return { verdicts: each('skipped') };
    if (file.uses.some((name) => this.sourceOf(file, name) === 'outside' && !this.outsideValue(file)))
      return { verdicts: each('failed'), isObstacle: true };
    const verdicts = file.rows.map((row) => (file.fateOf(row) === 'passes' ? 'passed' : 'failed'));
    const named = file.rows.findLast((row) => ['passes', 'wrong'].includes(file.fateOf(row)));
    return { verdicts, isObstacle: verdicts.includes('failed'), value: named && valueOf(file, named) };
  }

  /** The clean-ups that would be told of what a create made. */
  cleanupsOf(create) {
    return this.order.filter(
      (file) => isCleanup(file) && this.candidatesFor(file, file.record)[0] === create,
    );
  }
}

// The documented rules for order, names and verdicts, in the slowest and plainest way. It shares no code with src/.
import { isToken, valueOf } from './random-suite.ts';

const isCleanup = ({ kind }) => kind === 'cleanup';

/** Each file that runs, in order, with the place among the selected files of the one that brought it in. */
function runOrder(files, selected) {
  const order = new Map();
  const sorted = selected.toSorted(
    (left, right) =>
      left.folder.localeCompare(right.folder) || left.place - right.place || left.index - right.index,
  );
  const place = (file, root) => {
    if (order.has(file)) return;
    for (const need of file.needs) place(files[need], root);
    order.set(file, { position: sorted.indexOf(root), isLast: isCleanup(root) });
  };
  for (const file of [...sorted.filter((each) => !isCleanup(each)), ...sorted.filter(isCleanup)])
    place(file, file);
  return order;
}

export class SuiteModel {
  constructor(files, suite) {
    this.files = files;
    this.suite = suite;
    this.selected = files.filter(({ isLeftOut }) => !isLeftOut);
    this.places = runOrder(files, this.selected);
    this.order = [...this.places.keys()];
    this.fates = new Map();
    for (const file of this.order) this.fates.set(file, this.fateOf(file));
  }

  /** Nearest first. */
  ancestorsOf(file) {
    const reached = new Set([file]);
    for (const { needs } of reached) for (const index of needs.toReversed()) reached.add(this.files[index]);
    return [...reached].slice(1);
  }

  /** The files whose values or cookies it may get, at any depth. */
  sourcesOf(file) {
    const reached = new Set([file]);
    for (const each of reached) {
      const providers = each.uses.flatMap((name) => this.candidatesFor(each, name));
      for (const source of [...each.needs.map((index) => this.files[index]), ...providers])
        reached.add(source);
    }
    return [...reached].slice(1);
  }

  /** A clean-up looks in its own folder first, and there at the files above its own place first. */
  lookUpwards(file, earlier) {
    const positionOf = (each) => this.places.get(each).position;
    const own = earlier.filter(({ folder }) => folder === file.folder);
    const scope = (own.length > 0 ? own : earlier).toSorted(
      (left, right) => positionOf(right) - positionOf(left),
    );
    const above = scope.filter((each) => positionOf(each) <= positionOf(file));
    return [...new Set([...above, ...scope])];
  }

  /** The provider, and then its fallbacks. */
  candidatesFor(file, name) {
    const earlier = this.order.slice(0, this.order.indexOf(file)).toReversed();
    const gives = ({ captures }) => captures === name;
    const offering = earlier.filter(
      (each) => file.format === 'barb' && each.format === 'barb' && gives(each),
    );
    const declared = this.ancestorsOf(file).filter(gives);
    return declared.length === 0 && this.places.get(file).isLast
      ? this.lookUpwards(file, offering)
      : [...declared, ...offering];
  }

  /** The one file whose value a request may carry, `outside` for a variable or a default, or `none`. */
  sourceOf(file, name) {
    const candidates = this.candidatesFor(file, name);
    const source = candidates.find(({ fate }) => fate !== 'skips');
    const standsIn = source !== candidates[0];
    if (standsIn && !isToken(name) && (isCleanup(file) || (source && file.writes))) return 'none';
    return source ?? 'outside';
  }

  outsideValue(file) {
    if (this.suite.isGiven) return 'given';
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
    const isForbidden = this.suite.readOnly && file.writes;
    if (isForbidden || lostNeed || file.uses.some((name) => this.lacks(file, name)))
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

// Splits a run over machines. Depends only on the files, so every machine finds the same split.
import type { Shard } from '../model/result.ts';
import type { PlannedStep } from '../model/step.ts';
import { cached } from '../support/lazy.ts';
import { capturedNamesUsed, declaredCaptures } from './inheritance.ts';

type Links = Map<PlannedStep, PlannedStep[]>;

/** For each file, the earlier files whose captures it uses without declaring a dependency. */
function findVariableLinks(steps: PlannedStep[]): Links {
  const declared = declaredCaptures();
  const latest = new Map<string, PlannedStep>();
  const links: Links = new Map();
  for (const step of steps) {
    if (!step.script.rules.sharesVariables) continue;
    const names = [...capturedNamesUsed(step, latest)].filter((name) => !declared.find(step, name));
    links.set(
      step,
      names.flatMap((name) => latest.get(name) ?? []),
    );
    for (const name of step.captureNames) latest.set(name, step);
  }
  return links;
}

/** Groups of files that must share a machine. A file that is only a declared dependency is in none. */
function findGroups(steps: PlannedStep[], links: Links): PlannedStep[][] {
  const parents = new Map<PlannedStep, PlannedStep>();
  const leaderOf = (step: PlannedStep): PlannedStep => {
    let leader = step;
    for (let parent; (parent = parents.get(leader));) leader = parent;
    if (leader !== step) parents.set(step, leader);
    return leader;
  };
  const main = steps.filter((step) => !step.runsLast);
  const needed = new Set(main.flatMap((step) => step.needs.map((link) => link.step)));
  const members = new Set(main.filter((step) => !needed.has(step)));
  const join = (first: PlannedStep, second: PlannedStep): void => {
    members.add(first).add(second);
    if (leaderOf(first) !== leaderOf(second)) parents.set(leaderOf(second), leaderOf(first));
  };
  for (const step of steps) {
    const providers = (links.get(step) ?? []).filter((provider) => !provider.runsLast);
    // A clean-up joins the files whose values it uses, since it needs them all on one machine.
    const [first, ...others] = step.runsLast ? providers : [...providers, step];
    if (first) for (const other of others) join(first, other);
  }
  const groups = new Map<PlannedStep, PlannedStep[]>();
  for (const step of main) if (members.has(step)) cached(groups, leaderOf(step), () => []).push(step);
  return [...groups.values()];
}

export function selectShard(steps: PlannedStep[], { index, count }: Shard): PlannedStep[] {
  const links = findVariableLinks(steps);
  const sourcesOf = (step: PlannedStep): PlannedStep[] => [
    ...step.needs.map((link) => link.step),
    ...(links.get(step) ?? []),
  ];
  const shards = Array.from({ length: count }, () => new Set<PlannedStep>());
  const assign = (files: PlannedStep[], shard: Set<PlannedStep>): void => {
    for (let pending = [...files], step; (step = pending.pop());) {
      if (!shard.has(step)) pending.push(...sourcesOf(step));
      shard.add(step);
    }
  };
  const smallest = (candidates: Set<PlannedStep>[]): Set<PlannedStep> =>
    candidates.reduce((best, shard) => (shard.size < best.size ? shard : best));

  const groups = findGroups(steps, links).sort((left, right) => right.length - left.length);
  for (const group of groups) assign(group, smallest(shards));

  // A clean-up runs wherever the files that it undoes ran, so that no machine leaves its data behind.
  for (const step of steps.filter(({ script }) => script.cleanup)) {
    const sources = sourcesOf(step).filter((source) => !source.runsLast || source.script.cleanup);
    const complete = shards.filter((shard) => sources.every((source) => shard.has(source)));
    const withLatest = shards.filter(
      (shard) => sources.length === 0 || shard.has(sources.at(-1) as PlannedStep),
    );
    const homes = sources.length > 0 && complete.length > 0 ? complete : [smallest(withLatest)];
    for (const shard of homes) assign([step], shard);
  }
  return steps.filter((step) => shards[index - 1]?.has(step));
}

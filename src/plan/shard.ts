// Splits a plan over machines. Depends only on the plan, so every machine finds the same split.
import { casesOf, runsLast, type Case, type Step } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { Closure } from './closure.ts';

interface Share {
  steps: Set<Step>;
  /** The rows that it was dealt of tables that are split. */
  rows: Set<Case>;
  size: number;
}

/** Groups of steps that must share a machine. One that is only a declared dependency is in none. */
function findGroups(main: Step[]): Step[][] {
  const parents = new Map<Step, Step>();
  const leaderOf = (step: Step): Step => {
    let leader = step;
    while (parents.has(leader)) leader = parents.get(leader) as Step;
    for (let member = step; member !== leader;) {
      const parent = parents.get(member) as Step;
      parents.set(member, leader);
      member = parent;
    }
    return leader;
  };
  const needed = new Set(main.flatMap((step) => step.needs));
  const members = new Set(main.filter((step) => !needed.has(step)));
  for (const step of main) {
    for (const provider of step.bindings.flatMap(({ providers, isDeclared }) =>
      isDeclared ? [] : providers,
    )) {
      members.add(provider).add(step);
      if (leaderOf(provider) !== leaderOf(step)) parents.set(leaderOf(step), leaderOf(provider));
    }
  }
  const groups = new Map<Step, Step[]>();
  for (const step of main) if (members.has(step)) cached(groups, leaderOf(step), () => []).push(step);
  return [...groups.values()];
}

/**
 * The first polls, if no data is made before them, wait for the deploy, which every machine must do before
 * it tests. If only polls follow, they are the tests.
 */
function findOpeningPolls(main: Step[]): Step[] {
  const isPoll = (step: Step): boolean => step.isPoll && step.role === 'test' && !step.makesData;
  const start = main.findIndex((step) => step.makesData || isPoll(step));
  if (start < 0 || start === main.length - 1) return [];
  const rest = main.slice(start);
  const end = rest.findIndex((step) => step.makesData || (step.role === 'test' && !step.isPoll));
  return rest.slice(0, end < 0 ? 1 : end).filter(isPoll);
}

const smallest = (shares: Share[]): Share =>
  shares.reduce((best, share) => (share.size < best.size ? share : best));

class Dealer {
  private readonly shares: Share[];
  private readonly closure: Closure;
  private readonly dealt = new Set<Step>();
  /** Reads with several rows that no step builds on. */
  private readonly splittable: Set<Step>;

  constructor(
    private readonly steps: Step[],
    count: number,
  ) {
    this.shares = Array.from({ length: count }, () => ({ steps: new Set(), rows: new Set(), size: 0 }));
    this.closure = new Closure(steps);
    const sources = new Set(steps.flatMap((step) => step.sources));
    const standsAlone = (step: Step): boolean =>
      !sources.has(step) && step.bindings.every(({ isDeclared }) => isDeclared);
    this.splittable = new Set(
      steps.filter((step) => step.cases.length > 1 && step.casesOverlap && !step.isPoll && standsAlone(step)),
    );
  }

  deal(): Step[][] {
    const main = this.steps.filter((step) => !runsLast(step));
    const polls = findOpeningPolls(main);
    for (const share of this.shares) this.give(polls, share);
    const groups = findGroups(main.filter((step) => !this.splittable.has(step)))
      .map((group) => ({ group, size: casesOf(group).length }))
      .sort((left, right) => right.size - left.size);
    for (const { group } of groups) {
      if (!group.every((step) => this.dealt.has(step))) this.give(group, smallest(this.shares));
    }
    for (const row of casesOf([...this.splittable])) this.giveRow(row, smallest(this.shares));
    for (const step of this.steps) if (step.role === 'cleanup') this.placeCleanup(step);
    return this.shares.map((share) => this.stepsOf(share));
  }

  private give(steps: Step[], share: Share): void {
    for (const step of this.closure.add(steps, share.steps)) {
      this.dealt.add(step);
      if (!this.splittable.has(step)) share.size += step.cases.length;
    }
  }

  private giveRow(row: Case, share: Share): void {
    this.give([row.step], share);
    share.rows.add(row);
    share.size++;
  }

  /** One that undoes something came with that. Any other runs wherever all its sources did, or else once. */
  private placeCleanup(cleanup: Step): void {
    if (cleanup.undoes.length > 0 && this.dealt.has(cleanup)) return;
    const sources = cleanup.sources.filter(({ role }) => role !== 'needed-by-cleanup');
    const complete = this.shares.filter(({ steps }) => sources.every((source) => steps.has(source)));
    const homes = sources.length > 0 && complete.length > 0 ? complete : [smallest(this.shares)];
    for (const share of homes) this.give([cleanup], share);
  }

  private stepsOf({ steps, rows }: Share): Step[] {
    return this.steps
      .filter((step) => steps.has(step))
      .map((step) =>
        this.splittable.has(step) ? { ...step, cases: step.cases.filter((row) => rows.has(row)) } : step,
      );
  }
}

/** Each machine's steps, in run order. */
export function splitIntoShards(steps: Step[], count: number): Step[][] {
  return new Dealer(steps, count).deal();
}

/** Equal for two plans only if they have the same cases, links and split. */
export function describeSplit(shards: Step[][]): string {
  const describe = (step: Step): unknown[] => [
    step.cases.map(({ id, order }) => [id, order]),
    step.sources.map(({ cases }) => cases[0]?.order),
  ];
  return JSON.stringify(shards.map((steps) => steps.map(describe)));
}

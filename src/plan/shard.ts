// Splits a plan over machines. Depends only on the plan, so every machine finds the same split.
import { casesOf, runsLast, type TestCase, type PlanNode } from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { Closure } from './closure.ts';

interface Share {
  nodes: Set<PlanNode>;
  /** The rows that it was dealt of tables that are split. */
  rows: Set<TestCase>;
  size: number;
}

/** Groups of steps that must share a machine. One that is only a declared dependency is in none. */
function findGroups(main: PlanNode[]): PlanNode[][] {
  const parents = new Map<PlanNode, PlanNode>();
  const leaderOf = (node: PlanNode): PlanNode => {
    let leader = node;
    while (parents.has(leader)) leader = parents.get(leader) as PlanNode;
    for (let member = node; member !== leader;) {
      const parent = parents.get(member) as PlanNode;
      parents.set(member, leader);
      member = parent;
    }
    return leader;
  };
  const needed = new Set(main.flatMap((node) => node.needs));
  const members = new Set(main.filter((node) => !needed.has(node)));
  for (const node of main) {
    for (const provider of node.bindings.flatMap(({ providers, isDeclared }) =>
      isDeclared ? [] : providers,
    )) {
      members.add(provider).add(node);
      if (leaderOf(provider) !== leaderOf(node)) parents.set(leaderOf(node), leaderOf(provider));
    }
  }
  const groups = new Map<PlanNode, PlanNode[]>();
  for (const node of main) if (members.has(node)) cached(groups, leaderOf(node), () => []).push(node);
  return [...groups.values()];
}

/**
 * The first polls, if no data is made before them, wait for the deploy, which every machine must do before
 * it tests. If only polls follow, they are the tests.
 */
function findOpeningPolls(main: PlanNode[]): PlanNode[] {
  const isPoll = (node: PlanNode): boolean => node.isPoll && node.role === 'test' && !node.makesData;
  const start = main.findIndex((node) => node.makesData || isPoll(node));
  if (start < 0 || start === main.length - 1) return [];
  const rest = main.slice(start);
  const end = rest.findIndex((node) => node.makesData || (node.role === 'test' && !node.isPoll));
  return rest.slice(0, end < 0 ? 1 : end).filter(isPoll);
}

const smallest = (shares: Share[]): Share =>
  shares.reduce((best, share) => (share.size < best.size ? share : best));

class Dealer {
  private readonly shares: Share[];
  private readonly closure: Closure;
  private readonly dealt = new Set<PlanNode>();
  /** Reads with several rows that no step builds on. */
  private readonly splittable: Set<PlanNode>;

  constructor(
    private readonly nodes: PlanNode[],
    count: number,
  ) {
    this.shares = Array.from({ length: count }, () => ({ nodes: new Set(), rows: new Set(), size: 0 }));
    this.closure = new Closure(nodes);
    const sources = new Set(nodes.flatMap((node) => node.sources));
    const standsAlone = (node: PlanNode): boolean =>
      !sources.has(node) && node.bindings.every(({ isDeclared }) => isDeclared);
    this.splittable = new Set(
      nodes.filter((node) => node.cases.length > 1 && node.casesOverlap && !node.isPoll && standsAlone(node)),
    );
  }

  deal(): PlanNode[][] {
    const main = this.nodes.filter((node) => !runsLast(node));
    const polls = findOpeningPolls(main);
    for (const share of this.shares) this.give(polls, share);
    const groups = findGroups(main.filter((node) => !this.splittable.has(node)))
      .map((group) => ({ group, size: casesOf(group).length }))
      .sort((left, right) => right.size - left.size);
    for (const { group } of groups) {
      if (!group.every((node) => this.dealt.has(node))) this.give(group, smallest(this.shares));
    }
    for (const row of casesOf([...this.splittable])) this.giveRow(row, smallest(this.shares));
    for (const node of this.nodes) if (node.role === 'cleanup') this.placeCleanup(node);
    return this.shares.map((share) => this.nodesOf(share));
  }

  private give(nodes: PlanNode[], share: Share): void {
    for (const node of this.closure.add(nodes, share.nodes)) {
      this.dealt.add(node);
      if (!this.splittable.has(node)) share.size += node.cases.length;
    }
  }

  private giveRow(row: TestCase, share: Share): void {
    this.give([row.node], share);
    share.rows.add(row);
    share.size++;
  }

  /** One that undoes something came with that. Any other runs wherever all its sources did, or else once. */
  private placeCleanup(cleanup: PlanNode): void {
    if (cleanup.undoes.length > 0 && this.dealt.has(cleanup)) return;
    const sources = cleanup.sources.filter(({ role }) => role !== 'needed-by-cleanup');
    const complete = this.shares.filter(({ nodes }) => sources.every((source) => nodes.has(source)));
    const homes = sources.length > 0 && complete.length > 0 ? complete : [smallest(this.shares)];
    for (const share of homes) this.give([cleanup], share);
  }

  private nodesOf({ nodes, rows }: Share): PlanNode[] {
    return this.nodes
      .filter((node) => nodes.has(node))
      .map((node) =>
        this.splittable.has(node) ? { ...node, cases: node.cases.filter((row) => rows.has(row)) } : node,
      );
  }
}

/** Each machine's steps, in run order. */
export function splitIntoShards(nodes: PlanNode[], count: number): PlanNode[][] {
  return new Dealer(nodes, count).deal();
}

/** Equal for two plans only if they have the same cases, links and split. */
export function describeSplit(shards: PlanNode[][]): string {
  const describe = (node: PlanNode): unknown[] => [
    node.cases.map(({ id, order }) => [id, order]),
    node.sources.map(({ cases }) => cases[0]?.order),
  ];
  return JSON.stringify(shards.map((nodes) => nodes.map(describe)));
}

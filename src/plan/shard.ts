// Splits a plan over machines. The split depends only on the plan, so every machine finds the same one.
import {
  casesOf,
  cleanupTargets,
  runsLast,
  type PlanNode,
  type TestCase,
  type TestFile,
} from '../model/plan.ts';
import { cached } from '../support/lazy.ts';
import { findOpeningPolls } from './schedule.ts';

interface Share {
  nodes: Set<PlanNode>;
  /** Its rows of the tables that are split. */
  rows: Set<TestCase>;
  size: number;
}

/** Groups of nodes that must run on one machine. A node that is only a declared dependency is in no group. */
function findGroups(files: PlanNode[]): PlanNode[][] {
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

  const needed = new Set(files.flatMap((node) => node.needs));
  const members = new Set(files.filter((node) => !needed.has(node)));
  const firstSections = new Map<TestFile[], PlanNode>();
  for (const node of files) {
    const { sections } = node.testFile;
    const partners = node.bindings.flatMap(({ providers, isDeclared }) => (isDeclared ? [] : providers));
    if (sections) partners.push(cached(firstSections, sections, () => node));
    for (const partner of partners) {
      members.add(partner).add(node);
      if (leaderOf(partner) !== leaderOf(node)) parents.set(leaderOf(node), leaderOf(partner));
    }
  }
  const groups = new Map<PlanNode, PlanNode[]>();
  for (const node of files) if (members.has(node)) cached(groups, leaderOf(node), () => []).push(node);
  return [...groups.values()];
}

/** A clean-up runs where the files that it names ran. It brings one of them along only for a value that it lacks. */
function sourcesToBring(node: PlanNode): PlanNode[] {
  if (node.role !== 'cleanup') return node.sources;
  const targets = new Set(cleanupTargets(node).filter((target) => !runsLast(target)));
  if (!node.cases[0]?.undoes)
    for (const { providers } of node.bindings) targets.delete(providers[0] as PlanNode);
  return node.sources.filter((source) => !targets.has(source));
}

const smallest = (shares: Share[]): Share =>
  shares.reduce((best, share) => (share.size < best.size ? share : best));

class Splitter {
  private readonly shares: Share[];
  private readonly planned: Set<PlanNode>;
  private readonly cleanups = new Map<PlanNode, PlanNode[]>();
  private readonly assigned = new Set<PlanNode>();
  /** The tables whose rows may go to different machines, because no other node depends on them. */
  private readonly splittable: Set<PlanNode>;

  constructor(
    private readonly nodes: PlanNode[],
    count: number,
    splitsWrites: boolean,
  ) {
    this.shares = Array.from({ length: count }, () => ({ nodes: new Set(), rows: new Set(), size: 0 }));
    this.planned = new Set(nodes);
    for (const node of nodes)
      for (const undone of node.undoes) cached(this.cleanups, undone, () => []).push(node);
    const sources = new Set(nodes.flatMap((node) => (node.testFile.generated ? [] : node.sources)));
    const standsAlone = (node: PlanNode): boolean =>
      !sources.has(node) && !node.testFile.sections && node.bindings.every(({ isDeclared }) => isDeclared);
    const hasFreeRows = (node: PlanNode): boolean =>
      node.cases.length > 1 && !runsLast(node) && !node.isPoll && (splitsWrites || !node.writes);
    this.splittable = new Set(nodes.filter((node) => hasFreeRows(node) && standsAlone(node)));
  }

  split(): PlanNode[][] {
    const { nodes, shares } = this;
    const files = nodes.filter((node) => !runsLast(node) && !node.testFile.generated);
    const everywhere = [
      ...findOpeningPolls(files),
      ...files.filter(({ testFile }) => testFile.isOpenApiLogin),
    ];
    for (const share of shares) this.give(everywhere, share);

    const groups = findGroups(files.filter((node) => !this.splittable.has(node)))
      .map((group) => ({ group, size: casesOf(group).length }))
      .sort((left, right) => right.size - left.size);
    for (const { group } of groups) {
      if (!group.every((node) => this.assigned.has(node))) this.give(group, smallest(shares));
    }
    for (const row of casesOf([...this.splittable])) this.giveRow(row, smallest(shares));
    for (const node of nodes) if (node.role === 'cleanup') this.placeCleanup(node);
    // These come last, so that a shard knows its files before it has fetched the OpenAPI spec.
    for (const node of nodes) if (node.testFile.generated) this.placeGenerated(node);
    return shares.map((share) => this.nodesOf(share));
  }

  /** Adds the nodes with all that they need and their clean-ups, so that the share runs by itself and leaves no data. */
  private give(nodes: PlanNode[], share: Share): void {
    const pending = new Set(nodes);
    for (const node of pending) {
      if (share.nodes.has(node) || !this.planned.has(node)) continue;
      share.nodes.add(node);
      this.assigned.add(node);
      if (!this.splittable.has(node)) share.size += node.cases.length;
      for (const other of [...sourcesToBring(node), ...(this.cleanups.get(node) ?? [])]) pending.add(other);
    }
  }

  private giveRow(row: TestCase, share: Share): void {
    this.give([row.node], share);
    share.rows.add(row);
    share.size++;
  }

  private sharesWith(nodes: PlanNode[]): Share[] {
    return this.shares.filter((share) => nodes.every((node) => share.nodes.has(node)));
  }

  /** One that undoes something came with that. Any other runs wherever all its sources did, or else once. */
  private placeCleanup(cleanup: PlanNode): void {
    if (cleanup.undoes.length > 0 && this.assigned.has(cleanup)) return;
    const sources = cleanup.sources.filter(
      (node) => node.role !== 'needed-by-cleanup' && this.planned.has(node),
    );
    const complete = sources.length > 0 ? this.sharesWith(sources) : [];
    for (const share of complete.length > 0 ? complete : [smallest(this.shares)]) this.give([cleanup], share);
  }

  /** It joins the file that may cover its operation, or else the files that give it values. */
  private placeGenerated(node: PlanNode): void {
    const { coveredBy } = node.testFile.generated ?? {};
    const choices = [
      coveredBy ? this.sharesWith([coveredBy]) : [],
      this.sharesWith(node.sources),
      this.shares,
    ];
    this.give([node], smallest(choices.find((shares) => shares.length > 0) as Share[]));
  }

  private nodesOf({ nodes, rows }: Share): PlanNode[] {
    const isHere = (testCase: TestCase): boolean =>
      testCase.undoes
        ? nodes.has(testCase.undoes.node)
        : !this.splittable.has(testCase.node) || rows.has(testCase);
    return this.nodes
      .filter((node) => nodes.has(node))
      .map((node) => (node.cases.every(isHere) ? node : { ...node, cases: node.cases.filter(isHere) }));
  }
}

/** Each machine's nodes, in run order. `splitsWrites` also spreads the rows of a table that writes. */
export function splitIntoShards(
  nodes: PlanNode[],
  count: number,
  splitsWrites: boolean = false,
): PlanNode[][] {
  return new Splitter(nodes, count, splitsWrites).split();
}

/** The same for two plans only if they have the same tests, links and split. */
export function describeSplit(shards: PlanNode[][]): string {
  const describe = (node: PlanNode): unknown[] => [
    node.cases.map(({ id, order }) => [id, order]),
    node.sources.map(({ cases }) => cases[0]?.order),
  ];
  return JSON.stringify(shards.map((nodes) => nodes.map(describe)));
}

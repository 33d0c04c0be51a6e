// Decides what may run in parallel. Besides what is said here, a node always waits for its sources.
import { runsLast, type PlanNode, type TestFile } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { cached } from '../support/lazy.ts';
import { recordBindings } from './names.ts';

export type ScheduleSettings = Pick<Settings, 'parallelWrites' | 'failFast' | 'jobs'>;

export interface Task {
  node: PlanNode;
  /** Earlier nodes that must have ended before it starts. */
  waitsFor: PlanNode[];
  /** Its rows run one at a time. */
  runsAlone: boolean;
}

/** Tasks that are started in order. */
export type Lane = Task[];
/** Lanes that run in parallel. A stage starts when the one before it has ended. */
export type Stage = Lane[];

/** Orders the nodes that use the same data, as a read-write lock would. */
class Queue {
  private barrier: PlanNode[] = [];
  private readers: PlanNode[] = [];

  /** Returns the nodes that this one has to wait for. */
  enter(node: PlanNode, runsAlone: boolean): PlanNode[] {
    const waitsFor = runsAlone ? [...this.barrier, ...this.readers.splice(0)] : this.barrier;
    // What comes after a poll waits for it, since the poll waits for something that they need too.
    if (runsAlone || node.isPoll) this.barrier = [node];
    else this.readers.push(node);
    return waitsFor;
  }
}

/** The folders whose files made the data that a node uses. */
class DataFolders {
  private readonly folders = new Map<PlanNode, Set<string>>();

  constructor(nodes: PlanNode[]) {
    for (const node of nodes) {
      const used = node.sources.flatMap((source) =>
        source.makesData ? source.testFile.folder : this.usedBy(source),
      );
      if (used.length > 0) this.folders.set(node, new Set(used));
    }
  }

  /** A clean-up counts as using what its data depends on, so that a task is removed before its project. */
  usedBy(node: PlanNode): string[] {
    return [node, ...node.undoes].flatMap((each) => [...(this.folders.get(each) ?? [])]);
  }

  /** The folders whose records it updates or removes. */
  changedBy(node: PlanNode): string[] {
    const changes = node.parsed.entries.some(({ isRead, method }) => !isRead && method !== 'POST');
    const creators = changes ? recordBindings(node).flatMap(({ providers }) => providers) : [];
    return [...creators, ...node.undoes]
      .filter(({ makesData }) => makesData)
      .map(({ testFile }) => testFile.folder);
  }
}

/** With `data`, each folder is a lane, and a node also takes its turn in the folders whose data it uses. */
function stageOf(nodes: PlanNode[], { parallelWrites }: ScheduleSettings, data?: DataFolders): Stage {
  const lanes = new Map<string, Lane>();
  const queues = new Map<string, Queue>();
  const lastSections = new Map<TestFile[], PlanNode>();
  for (const node of nodes) {
    const { folder, sections } = node.testFile;
    const own = data ? folder : '';
    const runsAlone = runsLast(node) || (node.writes && parallelWrites !== true);
    const changed = data?.changedBy(node) ?? [];
    const waitsFor = [...new Set([own, ...changed, ...(data?.usedBy(node) ?? [])])].flatMap((key) =>
      cached(queues, key, () => new Queue()).enter(node, key === own ? runsAlone : changed.includes(key)),
    );
    const above = sections && lastSections.get(sections);
    if (above) waitsFor.push(above);
    if (sections) lastSections.set(sections, node);
    cached(lanes, own, () => []).push({ node, waitsFor, runsAlone });
  }
  return [...lanes.values()];
}

/**
 * The first polls wait for the deploy, if no data is made before them. Every shard and every folder has to wait
 * for these. If nothing but polls follows, only the first one counts, and the others are the tests.
 */
export function findOpeningPolls(nodes: PlanNode[]): PlanNode[] {
  const isOpening = (node: PlanNode): boolean => node.isPoll && node.selected && !runsLast(node);
  const start = nodes.findIndex((node) => node.makesData || isOpening(node));
  if (start < 0 || start === nodes.length - 1) return [];
  const rest = nodes.slice(start);
  const end = rest.findIndex((node) => node.makesData || (node.role === 'test' && !node.isPoll));
  return rest.slice(0, end < 0 ? 1 : end).filter(isOpening);
}

export function schedule(nodes: PlanNode[], settings: ScheduleSettings): Stage[] {
  const files = nodes.filter((node) => !runsLast(node) && !node.testFile.generated);
  const data =
    settings.parallelWrites === 'folders' && settings.jobs > 1 ? new DataFolders(nodes) : undefined;
  // With fail-fast, a write may be sent only when all the tests before it have passed, whatever their folder.
  const inFolders = data && !settings.failFast;
  const opening = inFolders ? files.indexOf(findOpeningPolls(files).at(-1) as PlanNode) + 1 : files.length;
  return [
    stageOf(files.slice(0, opening), settings),
    stageOf(files.slice(opening), settings, data),
    // Which operations are left to request is known only when the files have run.
    stageOf(
      nodes.filter(({ testFile }) => testFile.generated),
      settings,
    ),
    stageOf(nodes.filter(runsLast), settings, data),
  ];
}

/** What has to run before an OpenAPI spec can be fetched with the login that `openapi-needs` names. */
export function nodesUpToLogin(nodes: PlanNode[]): PlanNode[] {
  const files = nodes.filter((node) => !runsLast(node));
  const login = files.find(({ testFile }) => testFile.isOpenApiLogin);
  if (!login) return [];
  const needed = new Set([login, ...findOpeningPolls(files)]);
  for (const node of needed) for (const source of node.sources) needed.add(source);
  // A selected file keeps its place, since it may count on a write before it.
  const last = files.findLastIndex((node) => needed.has(node) && node.testFile.selected);
  const lastWrite = files.findLastIndex((node, index) => index <= last && node.makesData);
  return files.filter((node, index) => index <= lastWrite || needed.has(node));
}

// Decides once, on the whole plan, what may be sent. Shards and generated requests can only narrow the result.
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { cleanupTargets, runsLast, type Plan, type PlanNode, type TestFile } from '../model/plan.ts';
import type { Settings, TagChoice } from '../model/settings.ts';
import { suggestOneOf } from '../support/text.ts';

export type SelectionSettings = Pick<Settings, 'readOnly' | 'tags'>;

export const READ_ONLY = 'it writes, and read-only is set';
const NO_TAGS: TagChoice = { wanted: [], unwanted: [] };

const isTest = ({ role }: PlanNode): boolean => role === 'test';
const isCleanup = ({ role }: PlanNode): boolean => role === 'cleanup';

function findTag({ parsed }: PlanNode, tags: string[]): string | undefined {
  return parsed.tags.find((tag) => tags.includes(tag.toLowerCase()));
}

/** A plain tag that no file has is an error. An unknown `!` tag is a warning, since the suite may just lack such files. */
function checkTagsExist(nodes: PlanNode[], { wanted, unwanted }: TagChoice): Diagnostic[] {
  const tagsOf = (some: PlanNode[]): string[] => [
    ...new Set(some.flatMap(({ parsed }) => parsed.tags.map((tag) => tag.toLowerCase()))),
  ];
  const findUnknown = (tags: string[], known: string[], effect: string): Problem[] =>
    tags
      .filter((tag) => !known.includes(tag))
      .map((tag) => {
        const hint = known.length > 0 ? suggestOneOf(tag, known) : `Give a file the line #@tags: ${tag}`;
        return new Problem(`no file has the tag ${tag}${effect}`, { hint });
      });
  const [error] = findUnknown(wanted, tagsOf(nodes.filter(({ selected }) => selected)), '');
  if (error) throw error;
  return findUnknown(unwanted, tagsOf(nodes), ', so excluding it leaves nothing out').map((problem) =>
    warning(problem, 'usage'),
  );
}

class Selector {
  readonly excluded: Set<PlanNode>;
  /** Those that run because the user asked for them, and not just because another file needs them. */
  readonly chosen: Set<PlanNode>;
  readonly kept = new Set<PlanNode>();

  constructor(
    private readonly nodes: PlanNode[],
    private readonly tags: TagChoice,
  ) {
    this.excluded = new Set(nodes.filter((node) => findTag(node, tags.unwanted)));
    this.chosen = new Set(nodes.filter((node) => this.isChosen(node)));
  }

  select(): void {
    const { nodes, chosen, kept, excluded } = this;
    // If the user asked for nothing but clean-ups, they stand for tests, and bring all that they need.
    const others = [...chosen].filter((node) => !isCleanup(node));
    const starts = [
      ...(others.length > 0 ? others : chosen),
      ...nodes.filter(({ testFile }) => testFile.isOpenApiLogin),
    ];
    this.keep(starts, () => true);
    this.keep(this.loginsAboveKeptSections(), () => true);

    const targets = new Set(nodes.filter(isCleanup).flatMap(cleanupTargets));
    const isPartOfCleanup = (node: PlanNode): boolean => runsLast(node) && !targets.has(node);
    for (const node of nodes.filter((each) => isCleanup(each) && each.selected && !excluded.has(each))) {
      if (!chosen.has(node) && !this.followsKept(node)) continue;
      this.keep([node], (source) => !excluded.has(source) && (isPartOfCleanup(source) || !source.makesData));
    }

    for (const node of kept) {
      if (this.isForbidden(node))
        node.skipReason = `the tag !${findTag(node, this.tags.unwanted)} excludes it`;
    }
  }

  private isChosen(node: PlanNode): boolean {
    if (!node.selected || node.parsed.section?.isSelected === false || this.excluded.has(node)) return false;
    if (this.tags.wanted.length > 0) return findTag(node, this.tags.wanted) !== undefined;
    // A clean-up follows the selected files that it undoes.
    return node.undoes.every(runsLast);
  }

  /** An excluded file that only reads still runs for a test that depends on it. One that writes never does. */
  private isForbidden(node: PlanNode): boolean {
    return node.writes && this.excluded.has(node);
  }

  /** The sections of a file share cookies, so a chosen one may count on a login above it. */
  private loginsAboveKeptSections(): PlanNode[] {
    const inUse = new Set<TestFile[] | undefined>();
    return this.nodes.toReversed().filter((node) => {
      const { sections } = node.testFile;
      if (sections && this.kept.has(node)) inUse.add(sections);
      return inUse.has(sections) && node.parsed.entries[0]?.isLogin && !this.excluded.has(node);
    });
  }

  private followsKept({ undoes, sources }: PlanNode): boolean {
    return (undoes.length > 0 ? undoes : sources).some(
      (node) => this.kept.has(node) && !this.isForbidden(node),
    );
  }

  private keep(starts: PlanNode[], mayBring: (source: PlanNode) => boolean): void {
    const added = starts.filter((node) => !this.kept.has(node) && this.kept.add(node));
    // The list grows as it is read.
    for (const node of added) {
      for (const source of this.isForbidden(node) ? [] : node.sources) {
        if (!this.kept.has(source) && mayBring(source) && this.kept.add(source)) added.push(source);
      }
    }
  }
}

/** The selected clean-ups that the tags leave out, though there may be something for them to do. */
function findDroppedCleanups(
  { kept, excluded }: Selector,
  nodes: PlanNode[],
): Pick<Plan, 'unselectedCleanups' | 'warnings'> {
  const dropped = nodes.filter((node) => isCleanup(node) && node.selected && !kept.has(node));
  const unselectedCleanups = dropped.map((node) => ({
    cleanup: node.testFile,
    undoes: node.undoes.map(({ testFile }) => testFile),
    reason: 'is excluded by a tag',
    hint: 'Give the same tag to the file that makes the data, or take it off the clean-up.',
  }));
  const makesData = [...kept].some((node) => node.makesData && !node.skipReason);
  const warnings = dropped
    .filter(
      (node) => node.undoes.length === 0 && !excluded.has(node) && node.parsed.section?.isSelected !== false,
    )
    .filter(({ parsed, sources }) => makesData || (parsed.tags.length === 0 && sources.length === 0))
    .map(({ parsed: { source, entries, format } }) => {
      const { directive } = format.prefixes;
      const hint = `Name the file whose data it removes, as in ${directive}cleanup: create.barb, or give it one of the chosen tags.`;
      return warning(
        new Problem('the tags leave this clean-up out', { span: entries[0]?.span, hint }),
        'plan',
        source,
      );
    });
  return { unselectedCleanups, warnings };
}

/** Throws a problem if the tags leave nothing to test. */
export function select(allNodes: PlanNode[], { readOnly, tags = NO_TAGS }: SelectionSettings): Plan {
  const tagWarnings = checkTagsExist(allNodes, tags);
  for (const node of allNodes) {
    node.skipReason = node.writes && readOnly ? READ_ONLY : node.parsed.section?.skipReason;
  }
  const selector = new Selector(allNodes, tags);
  const { chosen, kept, excluded } = selector;
  const offered = allNodes.filter(({ selected, parsed }) => selected && parsed.section?.isSelected !== false);
  const lostEveryTest = tags.wanted.length === 0 && offered.some(isTest) && ![...chosen].some(isTest);
  if (tags !== NO_TAGS && offered.length > 0 && (chosen.size === 0 || lostEveryTest)) {
    throw new Problem('the tags leave no test to run, so nothing was tested', {
      hint: 'A file runs if it has any plain tag, and no tag that starts with !',
    });
  }
  selector.select();
  const { unselectedCleanups, warnings } = findDroppedCleanups(selector, allNodes);

  const nodes = allNodes.filter((node) => kept.has(node));
  for (const node of nodes) {
    if (isTest(node) && !chosen.has(node)) Object.assign(node, { role: 'dependency', selected: false });
    node.cases = node.cases.filter(({ undoes }) => !undoes || kept.has(undoes.node));
  }
  const leftOut = tags === NO_TAGS ? 0 : offered.filter((node) => !kept.has(node)).length;
  return { nodes, allNodes, excluded, leftOut, unselectedCleanups, warnings: [...tagWarnings, ...warnings] };
}

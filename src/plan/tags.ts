import { Problem } from '../model/diagnostic.ts';
import type { PlanNode } from '../model/plan.ts';
import type { TagChoice } from '../model/settings.ts';
import { suggestOneOf } from '../support/text.ts';
import { Closure } from './closure.ts';
import type { Choice } from './plan.ts';

export interface Tagged extends Choice {
  /** How many selected files do not run. */
  leftOut: number;
}

function hasAny({ parsed }: PlanNode, tags: string[]): boolean {
  return parsed.tags.some((tag) => tags.includes(tag.toLowerCase()));
}

function refuseUnknown(selected: PlanNode[], wanted: string[]): void {
  const known = [...new Set(selected.flatMap(({ parsed }) => parsed.tags.map((tag) => tag.toLowerCase())))];
  const unknown = wanted.find((tag) => !known.includes(tag));
  if (unknown === undefined) return;
  throw new Problem(`no file has the tag ${unknown}`, {
    hint: known.length > 0 ? suggestOneOf(unknown, known) : `Give a file the line #@tags: ${unknown}`,
  });
}

/** Throws a problem if the tags would leave the run with nothing to test. */
export function chooseByTags(nodes: PlanNode[], { wanted, unwanted }: TagChoice): Tagged {
  const selected = nodes.filter(({ testFile }) => testFile.selected);
  refuseUnknown(selected, wanted);
  const isChosen = (node: PlanNode): boolean => {
    if (hasAny(node, unwanted)) return false;
    // A clean-up follows what it undoes: run for its own sake, it would bring back a create that was left out.
    return wanted.length > 0 ? hasAny(node, wanted) : node.undoes.length === 0;
  };
  const chosen = selected.filter(isChosen);
  const lostEveryTest = selected.some(isTest) && !chosen.some(isTest) && wanted.length === 0;
  if (chosen.length === 0 || lostEveryTest) {
    throw new Problem('the tags leave no test to run, so nothing was tested', {
      hint: 'A file runs if it has any plain tag, and no tag that starts with !',
    });
  }
  const closure = new Closure(nodes);
  const kept = new Set<PlanNode>();
  closure.add(chosen, kept);
  for (const node of selected) {
    const followsSources = node.role === 'cleanup' && node.undoes.length === 0;
    if (followsSources && node.sources.some((source) => kept.has(source))) closure.add([node], kept);
  }
  return {
    roots: nodes
      .filter((node) => kept.has(node) && node.role !== 'needed-by-cleanup')
      .map(({ testFile }) => testFile),
    passedOver: new Set(
      selected.filter((node) => isTest(node) && !isChosen(node)).map(({ testFile }) => testFile),
    ),
    leftOut: selected.filter((node) => !kept.has(node)).length,
  };
}

function isTest({ role }: PlanNode): boolean {
  return role === 'test';
}

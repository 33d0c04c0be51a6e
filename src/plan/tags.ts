import { Problem } from '../model/diagnostic.ts';
import type { Step } from '../model/plan.ts';
import type { TagChoice } from '../model/settings.ts';
import { suggestOneOf } from '../support/text.ts';
import { Closure } from './closure.ts';
import type { Choice } from './plan.ts';

export interface Tagged extends Choice {
  /** How many selected files do not run. */
  leftOut: number;
}

function hasAny({ script }: Step, tags: string[]): boolean {
  return script.tags.some((tag) => tags.includes(tag.toLowerCase()));
}

function refuseUnknown(selected: Step[], wanted: string[]): void {
  const known = [...new Set(selected.flatMap(({ script }) => script.tags.map((tag) => tag.toLowerCase())))];
  const unknown = wanted.find((tag) => !known.includes(tag));
  if (unknown === undefined) return;
  throw new Problem(`no file has the tag ${unknown}`, {
    hint: known.length > 0 ? suggestOneOf(unknown, known) : `Give a file the line #@tags: ${unknown}`,
  });
}

/** Throws a problem if the tags would leave the run with nothing to test. */
export function chooseByTags(steps: Step[], { wanted, unwanted }: TagChoice): Tagged {
  const selected = steps.filter(({ draft }) => draft.selected);
  refuseUnknown(selected, wanted);
  const isChosen = (step: Step): boolean => {
    if (hasAny(step, unwanted)) return false;
    // A clean-up follows what it undoes: run for its own sake, it would bring back a create that was left out.
    return wanted.length > 0 ? hasAny(step, wanted) : step.undoes.length === 0;
  };
  const chosen = selected.filter(isChosen);
  const lostEveryTest = selected.some(isTest) && !chosen.some(isTest) && wanted.length === 0;
  if (chosen.length === 0 || lostEveryTest) {
    throw new Problem('the tags leave no test to run, so nothing was tested', {
      hint: 'A file runs if it has any plain tag, and no tag that starts with !',
    });
  }
  const closure = new Closure(steps);
  const kept = new Set<Step>();
  closure.add(chosen, kept);
  for (const step of selected) {
    const followsSources = step.role === 'cleanup' && step.undoes.length === 0;
    if (followsSources && step.sources.some((source) => kept.has(source))) closure.add([step], kept);
  }
  return {
    roots: steps
      .filter((step) => kept.has(step) && step.role !== 'needed-by-cleanup')
      .map(({ draft }) => draft),
    passedOver: new Set(selected.filter((step) => isTest(step) && !isChosen(step)).map(({ draft }) => draft)),
    leftOut: selected.filter((step) => !kept.has(step)).length,
  };
}

function isTest({ role }: Step): boolean {
  return role === 'test';
}

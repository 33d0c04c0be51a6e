import { diagnose, Problem } from '../model/diagnostic.ts';
import { isRead } from '../model/script.ts';
import type { Span } from '../model/source.ts';
import type { PlannedStep, Step } from '../model/step.ts';
import { literalText } from '../model/template.ts';
import { trimmed } from '../support/memory.ts';

const LONGEST_CHAIN_SHOWN = 12;

function complain(step: Step, span: Span, message: string, hint: string): void {
  step.diagnostics.push(diagnose(new Problem(message, { span, hint }), 'plan', step.script.source));
}

function showCycle(chain: Step[]): string {
  const names = chain.map(({ script }) => script.source.name);
  if (names.length > LONGEST_CHAIN_SHOWN) names.splice(6, names.length - 10, `(${names.length - 10} more)`);
  return [...names, names[0]].join(' → ');
}

function toPlanned(
  step: Step,
  order: number,
  runsLast: boolean,
  planned: Map<Step, PlannedStep>,
): PlannedStep {
  const { entries } = step.script;
  const needs = step.needs.flatMap(({ step: needed, span }) => {
    const plannedNeed = planned.get(needed);
    if (plannedNeed) plannedNeed.isNeeded = true;
    return plannedNeed ? [{ step: plannedNeed, span }] : [];
  });
  const captureNames: string[] = [];
  for (const { captures } of entries) {
    for (const { name } of captures) if (name) captureNames.push(literalText(name) ?? '');
  }
  const writes = entries.some(({ method }) => !isRead(method));
  const { script, folder, selected, diagnostics } = step;
  return {
    script,
    folder,
    selected,
    diagnostics,
    order,
    needs: trimmed(needs),
    runsLast,
    isNeeded: false,
    writes,
    captureNames: trimmed(captureNames),
  };
}

/**
 * The run's order: as selected, with each dependency just ahead of the first file that needs it, and
 * clean-up last. A cycle is added to the diagnostics of the file that closes it.
 */
export function orderSteps(selected: Step[]): PlannedStep[] {
  const planned = new Map<Step, PlannedStep>();
  // No recursion: a chain of dependencies may be thousands deep.
  const place = (root: Step): void => {
    const path = [{ step: root, next: 0 }];
    const depths = new Map([[root, 0]]);
    for (let top; (top = path.at(-1));) {
      const { step } = top;
      const link = step.needs[top.next++];
      if (!link) {
        planned.set(step, toPlanned(step, planned.size, root.script.cleanup, planned));
        depths.delete(step);
        path.pop();
        continue;
      }
      if (link.step.script.cleanup && !step.script.cleanup) {
        complain(
          step,
          link.span,
          'a clean-up file runs last, so this file cannot need it',
          'Remove this line.',
        );
      }
      const depth = depths.get(link.step);
      if (depth !== undefined) {
        const chain = showCycle(path.slice(depth).map((frame) => frame.step));
        complain(step, link.span, `these files need each other: ${chain}`, 'Remove one of the dependencies.');
      } else if (!planned.has(link.step)) {
        depths.set(link.step, path.length);
        path.push({ step: link.step, next: 0 });
      }
    }
  };
  for (const isCleanup of [false, true]) {
    for (const step of selected) if (step.script.cleanup === isCleanup && !planned.has(step)) place(step);
  }
  return [...planned.values()];
}

// What each clean-up undoes, and what it cannot do without.
import type { Step } from '../model/plan.ts';
import { recordProviders } from './logins.ts';

/**
 * The writes that a clean-up builds on, past any reads between. If a captured value names the record, the
 * writes further up only prepared for it.
 */
export function findUndone(cleanup: Step, logins: Set<Step>): Step[] {
  const isMaker = (step: Step): boolean => step.writes && !logins.has(step) && !step.script.cleanup;
  const namers = recordProviders(cleanup).filter((step) => step.writes && !step.script.cleanup);
  const looksPastWrites = !namers.some(isMaker);
  const reached = new Set(cleanup.sources);
  for (const step of reached) {
    if (logins.has(step) || step.script.cleanup || (step.writes && !looksPastWrites)) continue;
    for (const source of step.sources) reached.add(source);
  }
  const makers = [...reached].filter(isMaker);
  // A session that is deleted by its id was made by a login.
  return makers.length > 0 ? makers : namers;
}

/** The logins and the look-ups that clean-ups rely on. Never a step that would make more to clean up. */
export function findServants(steps: Step[], logins: Set<Step>): Set<Step> {
  const reached = new Set<Step>();
  const servants = new Set<Step>();
  for (const step of steps.toReversed()) {
    const { cleanup } = step.script;
    if (!cleanup && !reached.has(step)) continue;
    // A clean-up runs whether or not what it needs did, so it relies only on those that give it a value.
    const relied = cleanup ? step.bindings.flatMap(({ providers }) => providers) : step.sources;
    const isRelying = cleanup || servants.has(step) || step.role === 'needed-by-cleanup';
    for (const source of step.sources) {
      reached.add(source);
      if (logins.has(source) && !source.makesData) servants.add(source);
    }
    if (isRelying) for (const source of relied) if (!source.writes) servants.add(source);
  }
  return servants;
}

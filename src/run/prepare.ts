import { resolve } from 'node:path';
import { loadSteps, type Selection } from '../files/load.ts';
import { diagnose } from '../model/diagnostic.ts';
import type { Settings } from '../model/settings.ts';
import type { PlannedStep } from '../model/step.ts';
import { orderSteps } from '../plan/order.ts';
import { provenValidJq } from '../query/jq/run.ts';
import { verify } from '../query/verify.ts';
import { cached } from '../support/lazy.ts';
import { stopGrowingYoungSpace } from '../support/memory.ts';

const MANY_FILES = 10_000;

function jqProgramsOf(steps: PlannedStep[]): string[] {
  const embedded = steps.flatMap(({ script }) => script.embedded);
  return [...new Set(embedded.filter(({ language }) => language === 'jq').map(({ text }) => text))];
}

/** Reads, orders and checks the files, and sends nothing. What is wrong is in each step's diagnostics. */
export async function prepareSteps(files: Selection[], settings: Settings): Promise<PlannedStep[]> {
  if (files.length > MANY_FILES) stopGrowingYoungSpace();
  const steps = orderSteps(await loadSteps(files, settings));
  const verdicts = new Map<string, Promise<unknown>>();
  for (const program of await provenValidJq(jqProgramsOf(steps), settings.jqPath))
    verdicts.set(`jq ${program}`, Promise.resolve());
  for (const { script, folder, diagnostics } of steps) {
    for (const { language, text, span } of script.embedded) {
      const subject = language === 'file' || language === 'schema' ? resolve(folder, text) : text;
      const error = await cached(verdicts, `${language} ${subject}`, () =>
        verify(language, subject, settings.jqPath).catch((problem: unknown) => problem),
      );
      if (error) diagnostics.push(diagnose(error, 'plan', script.source, span));
    }
  }
  return steps;
}

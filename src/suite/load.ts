// Reads, plans and checks the files, and sends nothing.
import { resolve } from 'node:path';
import { realPathOf, statOf } from '../files/find.ts';
import { Loader, type Selection } from '../files/load.ts';
import { diagnose, isError, Problem } from '../model/diagnostic.ts';
import { MAX_FILES } from '../model/limits.ts';
import type { Draft, Step } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { inRunOrder } from '../plan/order.ts';
import { plan, type Choice } from '../plan/plan.ts';
import { chooseByTags } from '../plan/tags.ts';
import { provenValidJq } from '../query/jq/run.ts';
import { verify } from '../query/verify.ts';
import { cached } from '../support/lazy.ts';
import { grouped } from '../support/text.ts';
import { findStrayCleanups, type Stray } from './strays.ts';

/** Changes what a file says before it is planned, as some flags do. */
export type Adapter = (drafts: Draft[]) => void | Promise<void>;

export interface Suite {
  /** What `steps` were planned from. */
  choice: Choice;
  steps: Step[];
  /** The file that `openapi-needs` names. */
  smokeNeed?: Draft;
  /** How many files the tags left out. */
  leftOut: number;
  strays: Stray[];
}

export const hasErrors = (step: Step): boolean => step.diagnostics.some(isError);

/** Adds to each draft's diagnostics what its queries, schemas and files would meet during the run. */
async function verifyEmbedded(drafts: Draft[], { jqPath }: Settings): Promise<void> {
  const embedded = drafts.flatMap(({ script }) => script.embedded);
  const programs = new Set(embedded.filter(({ language }) => language === 'jq').map(({ text }) => text));
  const faults = new Map<string, Promise<unknown>>();
  for (const program of await provenValidJq([...programs], jqPath))
    faults.set(`jq ${program}`, Promise.resolve());
  for (const { script, folder, diagnostics } of drafts) {
    for (const { language, text, span } of script.embedded) {
      const subject = language === 'file' || language === 'schema' ? resolve(folder, text) : text;
      const fault = await cached(faults, `${language} ${subject}`, () =>
        verify(language, subject, jqPath).catch((problem: unknown) => problem),
      );
      if (fault) diagnostics.push(diagnose(fault, 'plan', script.source, span));
    }
  }
}

async function loadSmokeNeed(loader: Loader, { openApi, workingDirectory }: Settings): Promise<Draft[]> {
  if (!openApi?.smoke || openApi.needs === undefined) return [];
  const path = resolve(workingDirectory, openApi.needs);
  if (!statOf(path)?.isFile()) {
    throw new Problem(`openapi-needs names ${openApi.needs}, which is not a file`, {
      hint: 'The path starts at the working directory.',
    });
  }
  const drafts = await loader.load([{ path, realPath: realPathOf(path) }], false);
  if (!drafts[0]?.script.cleanup) return drafts;
  throw new Problem(
    `openapi-needs names ${openApi.needs}, but a clean-up runs after the requests that would need it`,
  );
}

export function checkCaseCount(count: number): void {
  if (count <= MAX_FILES) return;
  throw new Problem(`there are more cases than the limit of ${grouped(MAX_FILES)} a run`, {
    hint: 'Split the files and tables over several runs.',
  });
}

/** What is wrong with a file is in its step's diagnostics. What is wrong with the selection is thrown. */
export async function loadSuite(files: Selection[], settings: Settings, adapt?: Adapter): Promise<Suite> {
  const loader = new Loader(settings);
  const selected = await loader.load(files, true);
  const smokeNeeds = await loadSmokeNeed(loader, settings);
  const roots = [...selected, ...smokeNeeds];
  const drafts = inRunOrder(roots).map(({ draft }) => draft);
  checkCaseCount(drafts.reduce((count, { variants }) => count + variants.length, 0));
  await verifyEmbedded([...new Map(drafts.map((draft) => [draft.script, draft])).values()], settings);
  await adapt?.(drafts);

  const all = plan({ roots }, settings);
  const tagged = settings.tags && !all.some(hasErrors) ? chooseByTags(all, settings.tags) : undefined;
  const choice = tagged ? { ...tagged, roots: [...tagged.roots, ...smokeNeeds] } : { roots };
  const steps = tagged ? plan(choice, settings) : all;
  const strays = settings.runsFilesAsListed ? [] : await findStrayCleanups(steps, choice, loader, settings);
  return { choice, steps, smokeNeed: smokeNeeds[0], leftOut: tagged?.leftOut ?? 0, strays };
}

// Reads, plans and checks the files, and sends nothing.
import { resolve } from 'node:path';
import { provenValidJq } from '../assert/jq/run.ts';
import { verify } from '../assert/verify.ts';
import { diagnose, Problem } from '../model/diagnostic.ts';
import type { Plan, TestFile } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { literalText } from '../model/template.ts';
import { plan } from '../plan/plan.ts';
import { cached } from '../support/lazy.ts';
import { realPathOf, statOf } from './files/find.ts';
import { asDependency, checkTestCount, Loader, type Selection } from './loader.ts';
import { findUnselectedCleanups } from './unselected-cleanups.ts';

/** Changes what a file says before it is planned, as some flags do. */
export type Adapter = (testFiles: TestFile[]) => void | Promise<void>;

/** Adds to each file's diagnostics what its queries, schemas and files would meet during the run. */
async function verifyEmbedded(testFiles: TestFile[], { jqPath }: Settings): Promise<void> {
  const embedded = testFiles.flatMap(({ parsed }) => parsed.embedded);
  const programs = new Set(embedded.filter(({ language }) => language === 'jq').map(({ text }) => text));
  const errors = new Map<string, Promise<unknown>>();
  for (const program of await provenValidJq([...programs], jqPath))
    errors.set(`jq ${program}`, Promise.resolve());
  for (const { parsed, folder, diagnostics } of testFiles) {
    for (const { language, text, span } of parsed.embedded) {
      const subject = language === 'file' || language === 'schema' ? resolve(folder, text) : text;
      const error = await cached(errors, `${language} ${subject}`, () =>
        verify(language, subject, jqPath).catch((problem: unknown) => problem),
      );
      if (error) diagnostics.push(diagnose(error, 'plan', parsed.source, span));
    }
  }
}

async function loadOpenApiLogin(
  loader: Loader,
  { openApi, workingDirectory }: Settings,
): Promise<TestFile[]> {
  if (openApi?.needs === undefined) return [];
  // Without generated requests, the login serves only to fetch the spec.
  const written = literalText(openApi.spec);
  if (!openApi.smoke && written !== undefined && !/^https?:/i.test(written)) return [];
  const path = resolve(workingDirectory, openApi.needs);
  if (!statOf(path)?.isFile()) {
    throw new Problem(`openapi-needs names ${openApi.needs}, which is not a file`, {
      hint: 'The path starts at the working directory.',
    });
  }
  const testFiles = await loader.load([{ path, realPath: realPathOf(path) }], false);
  const login = asDependency(testFiles).at(-1);
  if (login && !login.parsed.cleanup) return [Object.assign(login, { isOpenApiLogin: true })];
  throw new Problem(
    `openapi-needs names ${openApi.needs}, but a clean-up runs after the requests that would need it`,
  );
}

/** What is wrong with a file is in its node's diagnostics. What is wrong with the selection is thrown. */
export async function loadSuite(files: Selection[], settings: Settings, adapt?: Adapter): Promise<Plan> {
  const loader = new Loader(settings);
  const selected = await loader.load(files, true);
  const roots = [...selected, ...(await loadOpenApiLogin(loader, settings))];
  const testFiles = loader.all();
  checkTestCount(testFiles.reduce((count, { variants }) => count + variants.length, 0));
  await verifyEmbedded(testFiles, settings);
  await adapt?.(testFiles);

  const planned = plan(roots, settings);
  if (!settings.runsFilesAsListed)
    planned.unselectedCleanups.push(...(await findUnselectedCleanups(planned, roots, loader, settings)));
  return planned;
}

// What a run has to say about its .http files as a whole.
import { findEnvironmentFiles } from '../formats/http/environment.ts';
import { SKIPPED_WRITE } from '../formats/http/format.ts';
import { Problem, warning, type Diagnostic } from '../model/diagnostic.ts';
import { hasErrors, type Plan, type PlanNode } from '../model/plan.ts';
import type { Settings } from '../model/settings.ts';
import { counted, didYouMean } from '../support/text.ts';
import { fileContextOf } from './nearby-files.ts';

const MOST_LISTED = 20;

function findUnknownNames(input: string, names: string[], sections: PlanNode[]): Problem[] {
  const labels = [...new Set(sections.map(({ parsed }) => parsed.section?.label ?? ''))];
  const known = new Set([...labels, ...sections.map(({ parsed }) => parsed.section?.name)]);
  const list = `Give one name per line. The names are: ${labels.slice(0, MOST_LISTED).join(', ')}${labels.length > MOST_LISTED ? ' and more' : ''}.`;
  return names
    .filter((name) => !known.has(name))
    .map(
      (name) =>
        new Problem(`${input} names ${name}, but no request has that name`, {
          hint: didYouMean(name, labels) ?? list,
        }),
    );
}

/** Throws a problem if the inputs name something that does not exist, since the run would then test the wrong thing. */
function checkInputs(sections: PlanNode[], settings: Settings): void {
  const { environment, requests = [] } = settings.httpFiles ?? {};
  const [unknown] = findUnknownNames('http-requests', requests, sections);
  if (unknown) throw unknown;
  const folders = new Set(sections.map(({ testFile }) => testFile.folder));
  if (
    environment === undefined ||
    [...folders].some((folder) => findEnvironmentFiles(fileContextOf(folder, settings)).length > 0)
  )
    return;
  throw new Problem(`there is no environment ${environment}, because no http-client.env.json was found`, {
    hint: 'Put that file beside your .http files, or in a folder above them.',
  });
}

export function reviewHttpFiles(
  { nodes, allNodes }: Plan,
  settings: Settings,
  isCheck: boolean,
): { notices: string[]; warnings: Diagnostic[] } {
  const sections = allNodes.filter(({ parsed }) => parsed.section);
  if (!allNodes.some(hasErrors)) checkInputs(sections, settings);
  const { writes } = settings.httpFiles ?? {};
  const warnings = findUnknownNames('http-writes', Array.isArray(writes) ? writes : [], sections).map(
    (problem) => warning(problem, 'usage'),
  );
  // A run reports these as failures of their requests.
  for (const { parsed } of isCheck ? nodes : []) {
    const refusal = parsed.entries[0]?.refusal;
    if (refusal) warnings.push(warning(refusal, 'plan', parsed.source));
  }
  const skipped = nodes.filter(({ skipReason }) => skipReason === SKIPPED_WRITE).length;
  const notice = `Skipped ${counted(skipped, 'write')} in .http files. To send writes, set http-writes to true or to their names. Mark a login with # @login: true, and a POST that changes nothing with # @safe: true.`;
  return { notices: skipped > 0 && !isCheck ? [notice] : [], warnings };
}

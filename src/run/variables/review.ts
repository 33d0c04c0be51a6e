// Looks at the given variables that the files and the inputs use, before anything is sent.
import { parseAssignments } from '../../formats/assignments.ts';
import { BARB_RULES } from '../../formats/barb/parse.ts';
import { Problem, warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { Step } from '../../model/plan.ts';
import type { Script } from '../../model/script.ts';
import type { Assignment, Settings } from '../../model/settings.ts';
import { placeholdersOf, type Placeholder } from '../../model/template.ts';
import { cached } from '../../support/lazy.ts';
import type { Given } from './given.ts';
import { Variables } from './variables.ts';

interface Use {
  placeholder: Placeholder;
  script: Script;
  found: Assignment;
}

/** The first use of each name in each format. The vault meets every value, so that masks come before the log. */
function firstUses(steps: Step[], given: Given): Map<string, Use[]> {
  const uses = new Map<string, Use[]>();
  const seen = new Set<string>();
  for (const { script, bindings, cases } of steps) {
    for (const { values = [] } of cases) {
      for (const [name, value] of values) given.vault.meet({ kind: 'variable', name, value });
    }
    for (const placeholder of script.uses) {
      const { name, fallback } = placeholder;
      const isOwn = cases[0]?.values?.has(name) || bindings.some((binding) => binding.name === name);
      const key = `${script.rules.seesEnvironment} ${isOwn} ${name} ${fallback}`;
      if (seen.has(key)) continue;
      seen.add(key);
      new Variables(given, script.rules).find(placeholder);
      const found = given.find(name, script.rules);
      if (found && !isOwn) cached(uses, name, () => []).push({ placeholder, script, found });
    }
  }
  return uses;
}

function findClash(name: string, uses: Use[], settings: Settings): [Use, Problem] | undefined {
  const inFile = settings.fallbackVariables.get(name);
  const overruled = uses.find(({ found }) => found.value !== inFile?.value);
  const differs = uses.some(({ found }) => found.value !== uses[0]?.found.value);
  if (!overruled || settings.variables.has(name)) return undefined;
  // To overrule a .env that was only found is what the environment is for, unless just one format then obeys.
  if (!differs && !inFile?.origin?.isNamed) return undefined;
  const message = inFile?.origin
    ? `${name} is in the environment and in ${inFile.origin.file}, with different values`
    : `${name} and HURL_VARIABLE_${name} differ in the environment`;
  const effect = differs ? '.barb and .hurl files get different values.' : 'The environment wins.';
  return [overruled, new Problem(message, { hint: `${effect} Unset one, or pass ${name} as a variable.` })];
}

function doubtAbout(found: Assignment): Problem | undefined {
  // What came as text was looked at when it was read. The environment's values never were.
  const isUnread = !found.origin && !found.quoted;
  const doubt =
    found.doubt ?? (isUnread ? parseAssignments(`${found.name}=${found.value}`).warnings[0] : undefined);
  return doubt && new Problem(doubt.message, { hint: doubt.hint });
}

function findDoubt(uses: Use[]): [Use, Problem] | undefined {
  const [use] = uses as [Use];
  const doubt = doubtAbout(use.found);
  return doubt && [use, doubt];
}

function namesInInputs(given: Given, { headers, waitFor, openApi }: Settings): Set<string> {
  const fields = headers.flatMap(({ name, value }) => [name, value]);
  const names = [...fields, waitFor?.url, openApi?.document, openApi?.base]
    .flatMap((template) => (template ? placeholdersOf(template) : []))
    .map(({ name }) => name);
  if (openApi && !openApi.base)
    names.push(given.find('BASE_URL', BARB_RULES)?.value ? 'BASE_URL' : 'DEPLOYMENT_URL');
  return new Set(names);
}

export function reviewVariables(steps: Step[], given: Given, settings: Settings): Diagnostic[] {
  const usesInFiles = firstUses(steps, given);
  const ofInputs = [...namesInInputs(given, settings)]
    .flatMap((name) => (usesInFiles.has(name) ? [] : (given.find(name, BARB_RULES) ?? [])))
    .flatMap((found) => doubtAbout(found) ?? [])
    .map((doubt) => warning(doubt, 'usage'));
  const ofFiles = [...usesInFiles]
    .flatMap(([name, uses]) => [findClash(name, uses, settings), findDoubt(uses)])
    .filter((finding) => finding !== undefined)
    .map(([{ placeholder, script }, { message, details }]) =>
      warning(new Problem(message, { ...details, span: placeholder.span }), 'plan', script.source),
    );
  return [...ofInputs, ...ofFiles];
}

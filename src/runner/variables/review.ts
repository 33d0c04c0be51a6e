// Looks at the given variables that the files and the inputs use, before anything is sent.
import { BARB } from '../../formats/barb/format.ts';
import { Problem, warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { ParsedFile } from '../../model/parsed-file.ts';
import type { PlanNode } from '../../model/plan.ts';
import type { Assignment, Settings } from '../../model/settings.ts';
import { placeholdersOf, type Placeholder } from '../../model/template.ts';
import { parseAssignments } from '../../settings/assignments.ts';
import { cached } from '../../support/lazy.ts';
import { hideKeys } from '../computed.ts';
import type { InputVariables } from './input-variables.ts';
import { Variables } from './variables.ts';

interface Use {
  placeholder: Placeholder;
  parsed: ParsedFile;
  found: Assignment;
}

/** The first use of each name in each format. Every value is scanned for secrets now, so that masks come before the log. */
function firstUses(nodes: PlanNode[], inputVariables: InputVariables): Map<string, Use[]> {
  const uses = new Map<string, Use[]>();
  const seen = new Set<string>();
  for (const { parsed, bindings, cases } of nodes) {
    for (const { values = [] } of cases) {
      for (const [name, value] of values) inputVariables.secrets.scan({ kind: 'variable', name, value });
    }
    for (const placeholder of parsed.uses) {
      const { name, fallback } = placeholder;
      const isOwn = cases[0]?.values?.has(name) || bindings.some((binding) => binding.name === name);
      const key = `${parsed.format.extensions[0]} ${isOwn} ${name} ${fallback}`;
      if (seen.has(key)) continue;
      seen.add(key);
      new Variables(inputVariables, parsed.format).find(placeholder);
      const found = inputVariables.find(name, parsed.format);
      if (found && !isOwn) cached(uses, name, () => []).push({ placeholder, parsed, found });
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

function warningAbout(found: Assignment): Problem | undefined {
  // What came as text was looked at when it was read. The environment's values never were.
  const isUnread = !found.origin && !found.quoted;
  const problem =
    found.warning ?? (isUnread ? parseAssignments(`${found.name}=${found.value}`).warnings[0] : undefined);
  return problem && new Problem(problem.message, { hint: problem.hint });
}

function findWarning(uses: Use[]): [Use, Problem] | undefined {
  const [use] = uses as [Use];
  const problem = warningAbout(use.found);
  return problem && [use, problem];
}

function namesInInputs(inputVariables: InputVariables, { headers, waitFor, openApi }: Settings): Set<string> {
  const fields = headers.flatMap(({ name, value }) => [name, value]);
  const names = [...fields, waitFor?.url, openApi?.spec, openApi?.base]
    .flatMap((template) => (template ? placeholdersOf(template) : []))
    .map(({ name }) => name);
  if (openApi && !openApi.base)
    names.push(inputVariables.find('BASE_URL', BARB)?.value ? 'BASE_URL' : 'DEPLOYMENT_URL');
  return new Set(names);
}

export function reviewVariables(
  nodes: PlanNode[],
  inputVariables: InputVariables,
  settings: Settings,
): Diagnostic[] {
  for (const node of nodes) hideKeys(node, inputVariables);
  const usesInFiles = firstUses(nodes, inputVariables);
  const ofInputs = [...namesInInputs(inputVariables, settings)]
    .flatMap((name) => (usesInFiles.has(name) ? [] : (inputVariables.find(name, BARB) ?? [])))
    .flatMap((found) => warningAbout(found) ?? [])
    .map((problem) => warning(problem, 'usage'));
  const ofFiles = [...usesInFiles]
    .flatMap(([name, uses]) => [findClash(name, uses, settings), findWarning(uses)])
    .filter((finding) => finding !== undefined)
    .map(([{ placeholder, parsed }, { message, details }]) =>
      warning(new Problem(message, { ...details, span: placeholder.span }), 'plan', parsed.source),
    );
  return [...ofInputs, ...ofFiles];
}

// Finds, before anything is sent, the variables that nothing will set.
import { diagnose, Problem, type Diagnostic } from '../model/diagnostic.ts';
import type { Case } from '../model/plan.ts';
import type { Placeholder } from '../model/template.ts';
import { outsideUses } from '../plan/names.ts';
import type { Given } from '../run/variables/given.ts';
import { Variables } from '../run/variables/variables.ts';
import { didYouMean } from '../support/text.ts';

function explain(placeholder: Placeholder, { step }: Case, variables: Variables): Problem {
  const { table } = step.draft;
  if (!table) return variables.unset(placeholder);
  const { name, span } = placeholder;
  const columns = didYouMean(name, table.columns) ?? `Its columns are ${table.columns.join(', ')}.`;
  return new Problem(`${table.name} has no column ${name}, and no variable has that name`, {
    span,
    hint: columns,
  });
}

/** One error for each name. */
export function findUnset(which: Case, given: Given): Diagnostic[] {
  const { script, bindings } = which.step;
  const variables = new Variables(given, script.rules, { columns: which.values });
  const isSet = (placeholder: Placeholder): boolean =>
    bindings.some(({ name }) => name === placeholder.name) || variables.find(placeholder) !== undefined;
  const unset = new Map<string, Placeholder>();
  for (const { placeholder, isRequired } of outsideUses(script)) {
    if (isRequired && !unset.has(placeholder.name) && !isSet(placeholder))
      unset.set(placeholder.name, placeholder);
  }
  return [...unset.values()].map((placeholder) =>
    diagnose(explain(placeholder, which, variables), 'runtime', script.source),
  );
}

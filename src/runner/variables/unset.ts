// Finds, before anything is sent, the variables that nothing will set.
import { diagnose, Problem, type Diagnostic } from '../../model/diagnostic.ts';
import type { PlanNode, TestCase } from '../../model/plan.ts';
import type { Placeholder } from '../../model/template.ts';
import { outsideUses } from '../../plan/names.ts';
import { didYouMean } from '../../support/text.ts';
import type { InputVariables } from './input-variables.ts';
import { Variables } from './variables.ts';

function explain(placeholder: Placeholder, { node }: TestCase, variables: Variables): Problem {
  const { table } = node.testFile;
  if (!table) return variables.unset(placeholder);
  const { name, span } = placeholder;
  const columns = didYouMean(name, table.columns) ?? `Its columns are ${table.columns.join(', ')}.`;
  return new Problem(`${table.name} has no column ${name}, and no variable has that name`, {
    span,
    hint: columns,
  });
}

/** One error for each name. */
export function findUnset(testCase: TestCase, inputVariables: InputVariables): Diagnostic[] {
  const { parsed, bindings } = testCase.node;
  const refusal = parsed.entries[0]?.refusal;
  if (refusal) return [diagnose(refusal, 'runtime', parsed.source)];
  const variables = new Variables(inputVariables, parsed.format, { columns: testCase.values });
  const isSet = (placeholder: Placeholder): boolean =>
    bindings.some(({ name }) => name === placeholder.name) || variables.find(placeholder) !== undefined;
  const unset = new Map<string, Placeholder>();
  for (const { placeholder, isRequired } of outsideUses(parsed)) {
    if (isRequired && !unset.has(placeholder.name) && !isSet(placeholder))
      unset.set(placeholder.name, placeholder);
  }
  return [...unset.values()].map((placeholder) =>
    diagnose(explain(placeholder, testCase, variables), 'runtime', parsed.source),
  );
}

/** A column that no row has would fail every row in the same way, so it is reported once. */
export function addColumnErrors(node: PlanNode, inputVariables: InputVariables): void {
  const [first] = node.cases;
  if (!first || !node.testFile.table || node.skipReason) return;
  const values = new Map(node.cases.flatMap((testCase) => [...(testCase.values ?? [])]));
  node.diagnostics = [...node.diagnostics, ...findUnset({ ...first, values }, inputVariables)];
}

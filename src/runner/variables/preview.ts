import type { Entry } from '../../model/parsed-file.ts';
import type { TestCase } from '../../model/plan.ts';
import type { TemplatePart } from '../../model/template.ts';
import { capturedNames } from '../../plan/names.ts';
import type { InputVariables } from './input-variables.ts';
import { Variables } from './variables.ts';

/** The request's URL as far as it is known before the run. What only the run can fill in stays as `{NAME}`. */
export function previewUrl(entry: Entry, { node, values }: TestCase, inputVariables: InputVariables): string {
  const { parsed, bindings } = node;
  const variables = new Variables(inputVariables, parsed.format, { columns: values });
  const isCaptured = (name: string): boolean =>
    (!values?.has(name) && bindings.some((binding) => binding.name === name)) ||
    (capturedNames(parsed).get(name) ?? Infinity) < entry.span.start;
  const shown = (part: TemplatePart): TemplatePart => {
    if (typeof part === 'string') return part;
    if (part.definition && !part.compute && !isCaptured(part.name))
      return { ...part, definition: { ...part.definition, parts: part.definition.parts.map(shown) } };
    const isFresh = part.generator !== undefined || (part.compute !== undefined && !part.definition);
    const isKnown = !isFresh && !isCaptured(part.name) && variables.find(part) !== undefined;
    return isKnown ? part : `{${part.name}}`;
  };
  return variables.render({ ...entry.url, parts: entry.url.parts.map(shown) });
}

import { Problem } from '../model/diagnostic.ts';
import type { Settings } from '../model/settings.ts';
import { readUrlInput } from './barb-syntax.ts';
import type { Inputs } from './inputs.ts';

function parsePercentage(text: string): number | undefined {
  const percent = Number(/^(\d+(?:\.\d+)?) ?%?$/.exec(text)?.[1]);
  return percent <= 100 ? percent : undefined;
}

export function readOpenApi(inputs: Inputs): Pick<Settings, 'openApi' | 'minCoverage'> {
  const spec = readUrlInput(inputs, 'openapi');
  const minCoverage = inputs.setting('min-coverage', 'a percentage from 0 to 100', parsePercentage);
  const rest = {
    base: readUrlInput(inputs, 'openapi-base'),
    check: inputs.choice('openapi-check', ['error', 'lenient', 'warning', 'off']),
    smoke: inputs.boolean('openapi-smoke'),
    discover: inputs.boolean('openapi-discover'),
    baseline: inputs.path('openapi-baseline'),
    include: inputs.list('openapi-include'),
    needs: inputs.path('openapi-needs'),
    exclude: inputs.list('openapi-exclude'),
  };
  // The run would be green without the check that these ask for.
  const idle = rest.smoke
    ? 'openapi-smoke'
    : rest.baseline
      ? 'openapi-baseline'
      : minCoverage > 0 && 'min-coverage';
  if (idle && !inputs.text('openapi') && !inputs.text('merge-reports')) {
    const hint = `Name the spec in ${inputs.label('openapi')}.`;
    inputs.addError(new Problem(`${inputs.label(idle)} is set, but there is no OpenAPI spec`, { hint }));
  }
  return { openApi: spec && { spec, ...rest }, minCoverage };
}

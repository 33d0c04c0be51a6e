import { startApi } from '../examples/api.js';
import { ROOT, runStep, type StepOptions, type StepResult } from './runner.ts';

export interface ExampleRun extends StepResult {
  /** What the API answers a later step that uses the exported token. */
  laterStep: string;
}

/** The inputs that run examples/http instead of examples/smoke. */
export const HTTP_EXAMPLE = {
  files: 'examples/http/shop.http',
  'http-environment': 'local',
  'http-writes': true,
};

/** Runs examples/smoke against the example API, with the inputs of examples/workflow.yml. */
export async function runExample(broken: boolean, inputs: StepOptions['inputs'] = {}): Promise<ExampleRun> {
  const api = await startApi({ broken });
  try {
    const step = await runStep({
      workspace: ROOT,
      inputs: {
        files: 'examples/smoke',
        variables: `BASE_URL=${api.url}`,
        secrets: 'PASSWORD=open-sesame',
        'wait-for': '{BASE_URL}/health',
        openapi: '{BASE_URL}/openapi.json',
        ...inputs,
      },
    });
    const response = await fetch(`${api.url}/me`, {
      headers: { Authorization: `Bearer ${step.outputs.TOKEN}` },
    });
    return { ...step, laterStep: await response.text() };
  } finally {
    api.close();
  }
}

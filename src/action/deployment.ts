import { Problem } from '../model/diagnostic.ts';
import type { Assignment } from '../model/settings.ts';
import type { Inputs } from '../settings/inputs.ts';
import { currentEvent } from './event.ts';

const NAME = 'DEPLOYMENT_URL';
const TARGET_URL_WARNING = {
  message: `${NAME} is the deployment's target_url, since it has no environment_url`,
  hint: `The target_url is often a log page or a dashboard. If it is your site, add this line to variables: ${NAME}=\${{ github.event.deployment_status.target_url }}`,
};

/** On a `deployment_status` event, sets DEPLOYMENT_URL to the address that was deployed. */
export function deploymentVariables(inputs: Inputs): Assignment[] {
  if (process.env.GITHUB_EVENT_NAME !== 'deployment_status') return [];
  const event = currentEvent();
  if (event.readError) {
    inputs.warn(event.readProblem(`${NAME} is not set`));
    return [];
  }
  const state = event.text('deployment_status.state');
  const site = event.text('deployment_status.environment_url');
  const address = site ?? event.text('deployment_status.target_url');
  if (state !== 'success') {
    const hint =
      "The event fires for every state. Add to the job: if: github.event.deployment_status.state == 'success'";
    inputs.warn(new Problem(`the deployment's state is ${state ?? 'unknown'}, not success`, { hint }));
  } else if (!address) inputs.warn(new Problem(`this deployment has no address, so ${NAME} is not set`));
  if (!address) return [];
  // Some hosts end the address with a slash, which would be doubled in {DEPLOYMENT_URL}/health.
  return [
    {
      name: NAME,
      value: address.replace(/\/$/, ''),
      quoted: true,
      warning: site ? undefined : TARGET_URL_WARNING,
    },
  ];
}

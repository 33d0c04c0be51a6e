import { Problem } from '../model/diagnostic.ts';
import type { Assignment } from '../model/settings.ts';
import type { Inputs } from '../settings/inputs.ts';
import { currentEvent } from './event.ts';

const NAME = 'DEPLOYMENT_URL';
const FALLBACK = {
  message: `${NAME} is the deployment's target_url, since it has no environment_url`,
  hint: `That is often a log page or a dashboard, and not the site. If it is the site, say so in variables: ${NAME}=\${{ github.event.deployment_status.target_url }}`,
};

/** The deployed address, on a `deployment_status` event. */
export function deploymentVariables(inputs: Inputs): Assignment[] {
  if (process.env.GITHUB_EVENT_NAME !== 'deployment_status') return [];
  const event = currentEvent();
  if (event.fault) {
    inputs.warn(event.unreadable(`${NAME} is not set`));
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
  // Without its last slash, so that {DEPLOYMENT_URL}/health is right on every host.
  return [
    { name: NAME, value: address.replace(/\/$/, ''), quoted: true, doubt: site ? undefined : FALLBACK },
  ];
}

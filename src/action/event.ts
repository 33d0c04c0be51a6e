import { readFileSync } from 'node:fs';
import { Problem } from '../model/diagnostic.ts';
import type { Assignment } from '../model/settings.ts';
import type { Inputs } from '../settings/inputs.ts';
import { percentEncode } from '../support/text.ts';

interface DeploymentEvent {
  deployment_status?: { state?: string; environment_url?: string; target_url?: string };
}

/** The deployed address as `DEPLOYMENT_URL`. Reads the event itself, to spare every run Octokit. */
export function deploymentVariables(inputs: Inputs): Assignment[] {
  const { GITHUB_EVENT_NAME: event, GITHUB_EVENT_PATH: path } = process.env;
  const name = 'DEPLOYMENT_URL';
  if (event !== 'deployment_status' || !path) return [];
  const { state, environment_url, target_url } =
    (JSON.parse(readFileSync(path, 'utf8')) as DeploymentEvent).deployment_status ?? {};
  const address = environment_url || target_url;
  if (state !== 'success') {
    const hint =
      "The event fires for every state. Add to the job: if: github.event.deployment_status.state == 'success'";
    inputs.warn(new Problem(`the deployment's state is ${state}, not success`, { hint }));
  } else if (!address) inputs.warn(new Problem(`this deployment has no address, so ${name} is not set`));
  // Without its last slash, so that {DEPLOYMENT_URL}/health is right on every host.
  return address ? [{ name, value: address.replace(/\/$/, ''), quoted: true }] : [];
}

/** A link to a file at this commit, if the repository has it. */
export function urlOfFile(file: string): string | undefined {
  const {
    GITHUB_SERVER_URL: server = 'https://github.com',
    GITHUB_REPOSITORY: repository,
    GITHUB_SHA: commit,
  } = process.env;
  if (!repository || !commit || /^(?:\.\.|\/|\w:)/.test(file)) return undefined;
  return `${server}/${repository}/blob/${commit}/${percentEncode(file, /[^\w.~/-]+/g)}`;
}

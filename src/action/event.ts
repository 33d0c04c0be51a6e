// The event that started the job. Octokit can read it too, but is too slow to load on every run.
import { readFileSync } from 'node:fs';
import { Problem } from '../model/diagnostic.ts';
import { fileErrorReason } from '../support/errors.ts';
import { lazy } from '../support/lazy.ts';

const asText = (value: unknown): string | undefined => (typeof value === 'string' && value) || undefined;

export class Event {
  /** Why the payload is empty, if it could not be read. */
  readonly readError: string | undefined;
  private readonly payload: unknown;

  constructor(path: string | undefined) {
    try {
      this.payload = path ? JSON.parse(readFileSync(path, 'utf8')) : {};
    } catch (error) {
      this.readError = error instanceof SyntaxError ? 'it is not valid JSON' : fileErrorReason(error);
    }
  }

  /** The value at a path such as `pull_request.head.sha`. */
  at(path: string): unknown {
    return path
      .split('.')
      .reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], this.payload);
  }

  text(path: string): string | undefined {
    return asText(this.at(path));
  }

  /** The commit that was built or deployed, for events where GITHUB_SHA is another one. */
  get builtCommit(): string | undefined {
    return this.text('workflow_run.head_sha') ?? this.text('deployment.sha');
  }

  /** The branch that the commit was pushed to. A deployment does not reliably say. */
  get branch(): string | undefined {
    if (this.builtCommit) return this.text('workflow_run.head_branch');
    return /^refs\/heads\/(.+)/.exec(this.text('ref') ?? process.env.GITHUB_REF ?? '')?.[1];
  }

  get environment(): string | undefined {
    return this.text('deployment_status.environment') ?? this.text('deployment.environment');
  }

  /** The repository that the commit was pushed to, which may be a fork. */
  get sourceRepository(): string | undefined {
    return (
      this.text('pull_request.head.repo.full_name') ?? this.text('workflow_run.head_repository.full_name')
    );
  }

  /** Describes the read error. `consequence` says what did not happen because of it. */
  readProblem(consequence: string): Problem {
    return new Problem(`${consequence}: the event's file cannot be read: ${this.readError}`, {
      hint: 'Check that no step writes to GITHUB_EVENT_PATH.',
    });
  }
}

export const currentEvent = lazy(() => new Event(process.env.GITHUB_EVENT_PATH));

export function isSameRepository(left: string | undefined, right: string | undefined): boolean {
  return left?.toLowerCase() === right?.toLowerCase();
}

export function serverName(): 'GitHub' | 'Gitea' {
  const { GITEA_ACTIONS, GITHUB_API_URL = '' } = process.env;
  return GITEA_ACTIONS || /\/api\/v1\/?$/.test(GITHUB_API_URL) ? 'Gitea' : 'GitHub';
}

export function repositoryUrl(): string {
  const { GITHUB_SERVER_URL: server = 'https://github.com', GITHUB_REPOSITORY: repository } = process.env;
  return `${server}/${repository}`;
}

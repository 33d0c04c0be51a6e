// All that a run does with an OpenAPI document. Loaded only when one is named.
import type { Coverage } from '../../model/coverage.ts';
import { warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { Draft, Step } from '../../model/plan.ts';
import type { OpenApiSettings } from '../../model/settings.ts';
import type { SmokeRequest } from '../../openapi/contract.ts';
import { capturedNames } from '../../plan/names.ts';
import { namesASecret } from '../../secrets/names.ts';
import type { OperationCall, RunContext } from '../context.ts';
import { ContractCheck } from './check.ts';
import { openContract, type OpenedContract } from './open.ts';

export interface OpenApiSession {
  check: ContractCheck;
  warnings: Diagnostic[];
  /** The requests with no files. */
  drafts: Draft[];
  coverageOf(calls: OperationCall[]): Coverage;
}

/**
 * The document chooses the names, so it is not offered the environment, where `path` would find PATH. Nor can
 * a server's document ask for a secret that merely lies in an env file.
 */
function offeredNames(steps: Step[], { isFromUrl }: OpenedContract, { settings }: RunContext): string[] {
  const { fallbackVariables, variables } = settings;
  const captured = steps.flatMap(({ script }) => (script.cleanup ? [] : [...capturedNames(script).keys()]));
  const inFiles = [...fallbackVariables.keys()].filter((name) => !isFromUrl || !namesASecret(name));
  return [...inFiles, ...variables.keys(), ...captured];
}

function smokeRequests(names: string[], { contract }: OpenedContract): SmokeRequest[] {
  const byLowerCase = new Map(names.map((name) => [name.toLowerCase(), name]));
  return contract.smokeRequests((name) => byLowerCase.get(name.toLowerCase()));
}

function draftOf(request: SmokeRequest, need: Draft | undefined, folder: string): Draft[] {
  if (!('script' in request)) return [];
  const { operation, script } = request;
  const needs = need ? [{ draft: need, span: { start: 0, end: 0 } }] : [];
  const variants = [{ id: operation, title: operation }];
  return [{ script, folder, selected: true, needs, variants, operation, diagnostics: [] }];
}

/** `steps` are those of the files, and `need` is the one among them that `openapi-needs` names. */
export async function openSession(
  openApi: OpenApiSettings,
  files: { steps: Step[]; need?: Draft },
  context: RunContext,
  signal: AbortSignal,
): Promise<OpenApiSession> {
  const opened = await openContract(openApi, context, signal);
  const { contract } = opened;
  const requests = openApi.smoke ? smokeRequests(offeredNames(files.steps, opened, context), opened) : [];
  const reasons = new Map(
    requests.map((each) => [each.operation, 'script' in each ? undefined : each.untestedReason]),
  );
  return {
    check: new ContractCheck(contract, openApi.check),
    warnings: contract.warnings.map((problem) => warning(problem, 'plan')),
    drafts: requests.flatMap((request) => draftOf(request, files.need, context.settings.workingDirectory)),
    coverageOf: (calls): Coverage => {
      const covered = new Set(calls.filter(({ covers }) => covers).map(({ operation }) => operation));
      const operations = contract.operations.map(({ name, tags }) => ({
        name,
        tags,
        covered: covered.has(name),
        untestedReason: covered.has(name) ? undefined : reasons.get(name),
      }));
      return { operations, matched: calls.length, least: context.settings.minCoverage ?? 0 };
    },
  };
}

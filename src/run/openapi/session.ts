// All that a run does with an OpenAPI document. Loaded only when one is named.
import type { Coverage } from '../../model/coverage.ts';
import { warning, type Diagnostic } from '../../model/diagnostic.ts';
import type { Draft, Step } from '../../model/plan.ts';
import type { OpenApiSettings } from '../../model/settings.ts';
import { literalText } from '../../model/template.ts';
import type { SmokeRequest, Supplies } from '../../openapi/contract.ts';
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

interface Files {
  steps: Step[];
  /** The one that `openapi-needs` names. */
  need?: Draft;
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

/** The `headers` input, and what `openapi-needs` shares with all that it needs in turn. */
function sentHeaders(need: Draft | undefined, { given }: RunContext): Set<string> {
  const drafts = new Set(need ? [need] : []);
  for (const { needs } of drafts) {
    for (const { draft } of needs) drafts.add(draft);
  }
  const shared = [...drafts]
    .flatMap(({ script }) => script.sharedHeaders)
    .map(({ name }) => literalText(name) ?? '');
  return new Set([...given.headers().map(({ name }) => name), ...shared].map((name) => name.toLowerCase()));
}

function suppliesOf({ steps, need }: Files, opened: OpenedContract, context: RunContext): Supplies {
  const names = new Set(offeredNames(steps, opened, context));
  const byLowerCase = new Map([...names].map((name) => [name.toLowerCase(), name]));
  return {
    variableFor: (name) => (names.has(name) ? name : byLowerCase.get(name.toLowerCase())),
    headers: sentHeaders(need, context),
  };
}

function draftOf(request: SmokeRequest, need: Draft | undefined, folder: string): Draft[] {
  if (!('script' in request)) return [];
  const { operation, script } = request;
  const needs = need ? [{ draft: need, span: { start: 0, end: 0 } }] : [];
  const variants = [{ id: operation, title: operation }];
  return [{ script, folder, selected: true, needs, variants, operation, diagnostics: [] }];
}

export async function openSession(
  openApi: OpenApiSettings,
  files: Files,
  context: RunContext,
  signal: AbortSignal,
): Promise<OpenApiSession> {
  const opened = await openContract(openApi, context, signal);
  const { contract } = opened;
  const requests = openApi.smoke ? contract.smokeRequests(suppliesOf(files, opened, context)) : [];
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

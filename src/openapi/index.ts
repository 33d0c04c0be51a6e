// All that a run does with an OpenAPI document. Loaded only when one is named.
import type { Coverage } from '../model/coverage.ts';
import { warning, type Diagnostic } from '../model/diagnostic.ts';
import type { TestFile, PlanNode } from '../model/plan.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import { literalText } from '../model/template.ts';
import type { SmokeRequest, Supplies } from './contract.ts';
import { capturedNames } from '../plan/names.ts';
import { namesASecret } from '../secrets/names.ts';
import type { OperationCall, RunContext } from '../runner/context.ts';
import { ContractCheck } from './check.ts';
import { openContract, type OpenedContract } from './fetch.ts';

export interface OpenApiSession {
  check: ContractCheck;
  warnings: Diagnostic[];
  /** The requests with no files. */
  testFiles: TestFile[];
  coverageOf(calls: OperationCall[]): Coverage;
}

interface Files {
  nodes: PlanNode[];
  /** The one that `openapi-needs` names. */
  need?: TestFile;
}

/**
 * The document chooses the names, so it is not offered the environment, where `path` would find PATH. Nor can
 * a server's document ask for a secret that merely lies in an env file.
 */
function offeredNames(nodes: PlanNode[], { isFromUrl }: OpenedContract, { settings }: RunContext): string[] {
  const { fallbackVariables, variables } = settings;
  const captured = nodes.flatMap(({ parsed }) => (parsed.cleanup ? [] : [...capturedNames(parsed).keys()]));
  const inFiles = [...fallbackVariables.keys()].filter((name) => !isFromUrl || !namesASecret(name));
  return [...inFiles, ...variables.keys(), ...captured];
}

/** The `headers` input, and what `openapi-needs` shares with all that it needs in turn. */
function sentHeaders(need: TestFile | undefined, { inputVariables }: RunContext): Set<string> {
  const testFiles = new Set(need ? [need] : []);
  for (const { needs } of testFiles) {
    for (const { testFile } of needs) testFiles.add(testFile);
  }
  const shared = [...testFiles]
    .flatMap(({ parsed }) => parsed.sharedHeaders)
    .map(({ name }) => literalText(name) ?? '');
  return new Set(
    [...inputVariables.headers().map(({ name }) => name), ...shared].map((name) => name.toLowerCase()),
  );
}

function suppliesOf({ nodes, need }: Files, opened: OpenedContract, context: RunContext): Supplies {
  const names = new Set(offeredNames(nodes, opened, context));
  const byLowerCase = new Map([...names].map((name) => [name.toLowerCase(), name]));
  return {
    variableFor: (name) => (names.has(name) ? name : byLowerCase.get(name.toLowerCase())),
    headers: sentHeaders(need, context),
  };
}

function testFileOf(request: SmokeRequest, need: TestFile | undefined, folder: string): TestFile[] {
  if (!('parsed' in request)) return [];
  const { operation, parsed } = request;
  const needs = need ? [{ testFile: need, span: { start: 0, end: 0 } }] : [];
  const variants = [{ id: operation, title: operation }];
  return [{ parsed, folder, selected: true, needs, variants, operation, diagnostics: [] }];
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
    requests.map((each) => [each.operation, 'parsed' in each ? undefined : each.untestedReason]),
  );
  return {
    check: new ContractCheck(contract, openApi.check),
    warnings: contract.warnings.map((problem) => warning(problem, 'plan')),
    testFiles: requests.flatMap((request) =>
      testFileOf(request, files.need, context.settings.workingDirectory),
    ),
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

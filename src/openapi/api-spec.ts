// All that a run does with an OpenAPI document. Loaded only when one is named.
import { warning } from '../model/diagnostic.ts';
import type { Entry } from '../model/parsed-file.ts';
import { runsLast, type PlanNode, type TestFile } from '../model/plan.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import { literalText } from '../model/template.ts';
import { capturedNames } from '../plan/names.ts';
import type { RunContext } from '../runner/context.ts';
import type { ApiSpec, SpecResult, SuiteView } from '../runner/openapi.ts';
import { namesASecret } from '../secrets/names.ts';
import { ContractCheck } from './check.ts';
import type { SmokeRequest, Supplies } from './contract.ts';
import { openContract, type OpenedContract } from './fetch.ts';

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

function suppliesOf(
  nodes: PlanNode[],
  login: TestFile | undefined,
  opened: OpenedContract,
  context: RunContext,
): Supplies {
  const names = new Set(offeredNames(nodes, opened, context));
  const byLowerCase = new Map([...names].map((name) => [name.toLowerCase(), name]));
  return {
    variableFor: (name) => (names.has(name) ? name : byLowerCase.get(name.toLowerCase())),
    headers: sentHeaders(login, context),
  };
}

function testFileOf(
  request: SmokeRequest,
  need: TestFile | undefined,
  folder: string,
  captured: Map<string, PlanNode>,
): TestFile[] {
  if (!('parsed' in request)) return [];
  const { operation, parsed } = request;
  const needs = need ? [{ testFile: need, span: { start: 0, end: 0 } }] : [];
  const variants = [{ id: operation, title: operation }];
  const providers = new Map([...captured].filter(([name]) => parsed.uses.some((use) => use.name === name)));
  return [
    { parsed, folder, selected: true, needs, variants, generated: { operation, providers }, diagnostics: [] },
  ];
}

export async function openApiSpec(
  suite: SuiteView,
  context: RunContext,
  signal: AbortSignal,
): Promise<ApiSpec> {
  const openApi = context.settings.openApi as OpenApiSettings;
  const opened = await openContract(openApi, context, signal);
  const { contract } = opened;
  const nodes = suite.plan.nodes.filter((node) => !runsLast(node));
  const login = nodes.find(({ testFile }) => testFile.isOpenApiLogin)?.testFile;
  const captured = new Map(
    nodes.flatMap((node) => [...capturedNames(node.parsed).keys()].map((name) => [name, node] as const)),
  );
  const requests = openApi.smoke ? contract.smokeRequests(suppliesOf(nodes, login, opened, context)) : [];
  const reasons = new Map(
    requests.map((each) => [each.operation, 'parsed' in each ? undefined : each.untestedReason]),
  );
  const check = new ContractCheck(contract, openApi.check);
  return {
    prepare: async ({ node }) => node.parsed.entries[0] as Entry,
    validate: (attempt, { node }) => check.judge(attempt, node.parsed.source),
    warnings: contract.warnings.map((problem) => warning(problem, 'plan')),
    tests: requests.flatMap((request) =>
      testFileOf(request, login, context.settings.workingDirectory, captured),
    ),
    finish: (calls): SpecResult => {
      const covered = new Set(calls.filter(({ covers }) => covers).map(({ operation }) => operation));
      const operations = contract.operations.map(({ name, tags }) => ({
        name,
        tags,
        covered: covered.has(name),
        untestedReason: covered.has(name) ? undefined : reasons.get(name),
      }));
      const coverage = {
        operations,
        matched: calls.length,
        least: context.settings.minCoverage ?? 0,
        hasSmoke: openApi.smoke || undefined,
      };
      return { coverage, diagnostics: [] };
    },
  };
}

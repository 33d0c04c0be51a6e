// `openapi-smoke`: decides before the run which operations get a generated test.
import { BARB } from '../formats/barb/format.ts';
import { Problem } from '../model/diagnostic.ts';
import { emptyParsedFile } from '../model/parsed-file.ts';
import type { Plan, PlanNode, TestFile } from '../model/plan.ts';
import { Source } from '../model/source.ts';
import { literalText, placeholdersOf } from '../model/template.ts';
import type { RunContext } from '../runner/context.ts';
import { Discovery } from './discovery.ts';
import type { Operation } from './operations.ts';
import { requiredParameters } from './parameters.ts';
import { buildEntry, NO_SPAN, placeholderFor, type Arguments, type SmokeRequest } from './request.ts';
import { acceptOf } from './responses.ts';
import { overridesMethod, reasonNotToSend, reasonToPassOver } from './smoke-safety.ts';
import type { Spec } from './spec.ts';
import { SuiteRequests } from './suite-requests.ts';
import { ValueSources } from './value-sources.ts';

export interface Untested {
  untestedReason: string;
  unsetVariables?: string[];
}

export function forWantOf(names: string[], because?: string): Untested {
  const unsetVariables = [...new Set(names)];
  const advice = `set the variable${unsetVariables.length > 1 ? 's' : ''} ${unsetVariables.join(', ')}`;
  return { untestedReason: because ? `${because}, so ${advice}` : advice, unsetVariables };
}

/** In lower case: the `headers` input, and what `openapi-needs` shares with all that it needs in turn. */
function sentHeaders(login: TestFile | undefined, { inputVariables }: RunContext): Set<string> {
  const testFiles = new Set(login ? [login] : []);
  for (const { needs } of testFiles) for (const { testFile } of needs) testFiles.add(testFile);
  const shared = [...testFiles]
    .flatMap(({ parsed }) => parsed.sharedHeaders)
    .map(({ name }) => literalText(name) ?? '');
  return new Set(
    [...inputVariables.headers().map(({ name }) => name), ...shared].map((name) => name.toLowerCase()),
  );
}

/** For the plan and for a dry run. A value that is still to be discovered is shown by its name. */
function previewArguments({ parameters, sources }: SmokeRequest): Arguments {
  return parameters.map((parameter, index) => {
    const source = sources[index];
    if (source) return { part: placeholderFor(source.name, parameter) };
    return parameter.location === 'path' ? { part: `{${parameter.name}}` } : undefined;
  });
}

export class SmokePlan {
  /** The operations that may be requested, whether or not their parameters have values. */
  readonly requests = new Map<Operation, SmokeRequest>();
  readonly tests = new Map<TestFile, SmokeRequest>();
  readonly untested = new Map<Operation, Untested>();
  readonly discovery: Discovery | undefined;
  private readonly login: TestFile | undefined;

  constructor(
    private readonly spec: Spec,
    plan: Plan,
    private readonly context: RunContext,
  ) {
    const { settings, inputVariables } = context;
    this.login = plan.nodes.find(({ testFile }) => testFile.isOpenApiLogin)?.testFile;
    const files = new SuiteRequests(plan, spec, inputVariables);
    const sources = new ValueSources(plan, spec, files, context);
    const forbidden = files.findForbidden();
    const headers = sentHeaders(this.login, context);
    for (const operation of spec.operations.filter(({ method }) => method === 'GET')) {
      const request = forbidden.get(operation) ?? this.requestFor(operation, sources, headers);
      if (typeof request === 'string') this.untested.set(operation, { untestedReason: request });
      else this.requests.set(operation, request);
    }

    const requests = [...this.requests.values()];
    if (settings.openApi?.discover) {
      // A test gets only its own captures, so it cannot fetch a list that needs others.
      const lists = requests.filter(
        (request) =>
          this.unsetNames(request, () => true).length === 0 &&
          request.parameters.every(
            ({ location }, index) => location === 'path' || !request.sources[index]?.provider,
          ),
      );
      this.discovery = new Discovery(lists.map(({ operation }) => operation));
      // Lists go first, so that discovery can mostly use the responses of their own tests.
      const depth = ({ parameters }: SmokeRequest): number =>
        parameters.filter(({ location }) => location === 'path').length;
      requests.sort((left, right) => depth(left) - depth(right));
    }
    const covering = settings.shard ? files.findCovering() : undefined;
    for (const request of requests) {
      const unset = this.unsetNames(request, (position) => this.mayDiscover(request, position));
      if (unset.length > 0) this.untested.set(request.operation, forWantOf(unset));
      else this.tests.set(this.testFileOf(request, covering?.get(request.operation)), request);
    }
  }

  /** Returns the reason if the operation must not be requested. */
  private requestFor(
    operation: Operation,
    sources: ValueSources,
    headers: Set<string>,
  ): SmokeRequest | string {
    const { references, included, base } = this.spec;
    try {
      const risk = reasonToPassOver(operation, references, included.has(operation));
      if (risk) return risk;
      // The spec's example must not replace a header that is sent anyway.
      const parameters = requiredParameters(operation, references).filter(
        ({ name, location }) => location !== 'header' || !headers.has(name.toLowerCase()),
      );
      const request = {
        operation,
        parameters,
        sources: parameters.map((parameter, position) => sources.find(operation, parameter, position)),
        accept: headers.has('accept') ? undefined : acceptOf(operation, references),
      };
      const url = buildEntry(request, previewArguments(request), base).url.parts.filter(
        (part) => typeof part === 'string',
      );
      if (overridesMethod(url.join(''))) return 'it needs _method, which changes the method';
      return parameters.map(reasonNotToSend).find((reason) => reason !== undefined) ?? request;
    } catch (error) {
      if (error instanceof Problem) return error.message;
      throw error;
    }
  }

  /** A secret that a list happens to show is never put into a URL. */
  private mayDiscover(request: SmokeRequest, position: number): boolean {
    const isSecret = /(?:token|secret|password)$/i.test(request.parameters[position]?.name ?? '');
    return !isSecret && this.discovery?.mayFind(request, position) === true;
  }

  /** An example is no value for a path parameter, since such a record rarely exists. */
  private unsetNames(
    { parameters, sources }: SmokeRequest,
    isDiscoverable: (position: number) => boolean,
  ): string[] {
    const isUnset = parameters.map(({ location, suggested, serialized }, position) => {
      if (sources[position]) return false;
      return location === 'path' ? !isDiscoverable(position) : (suggested ?? serialized) === undefined;
    });
    return parameters.filter((_, position) => isUnset[position]).map(({ name }) => name);
  }

  private testFileOf(request: SmokeRequest, coveredBy: PlanNode | undefined): TestFile {
    const { name } = request.operation;
    const line = name.replace(/\s/g, ' ');
    const entry = buildEntry(request, previewArguments(request), this.spec.base);
    const templates = [entry.url, ...[...entry.headers, ...entry.cookies].map(({ value }) => value)];
    const providers = request.sources.flatMap((source) =>
      source?.provider ? [[source.name, source.provider] as const] : [],
    );
    return {
      parsed: {
        ...emptyParsedFile(new Source(line, line), BARB),
        entries: [entry],
        uses: templates.flatMap(placeholdersOf),
      },
      folder: this.context.settings.workingDirectory,
      selected: true,
      needs: this.login ? [{ testFile: this.login, span: NO_SPAN }] : [],
      variants: [{ id: name, title: name }],
      generated: { operation: name, providers: new Map(providers), coveredBy },
      diagnostics: [],
    };
  }
}

// Chooses the variable or capture that fills a parameter of a generated request.
import type { Entry, Field } from '../model/parsed-file.ts';
import { isLogin, runsLast, type Plan, type PlanNode } from '../model/plan.ts';
import type { Assignment } from '../model/settings.ts';
import { namesCapturedBy, sentAsCredentials } from '../plan/names.ts';
import type { RunContext } from '../runner/context.ts';
import { namesASecret } from '../secrets/names.ts';
import { cached } from '../support/lazy.ts';
import { hasParameter, nounOf, parameterPlaces } from './nouns.ts';
import type { Operation } from './operations.ts';
import type { Parameter } from './parameters.ts';
import type { Spec } from './spec.ts';
import type { SuiteRequests } from './suite-requests.ts';

/** Names that do not say what they identify. */
const GENERIC = /^_?(?:id|uu?id|guid|pk|key|token|secret|password|code|slug|number|index|hash|ref|name)$/i;

export interface ValueSource {
  /** The exact name of the variable or capture. */
  name: string;
  /** The file that captures it. */
  provider?: PlanNode;
}

interface Capture {
  name: string;
  provider: PlanNode;
  entry: Entry;
}

/** The resource that a parameter identifies. For one outside the path, that is the operation's own. */
function resourceOf({ segments }: Operation, { location }: Parameter, position: number): string | undefined {
  if (location !== 'path') return nounOf(segments);
  return nounOf(segments.slice(0, parameterPlaces(segments)[position]));
}

export class ValueSources {
  /** These are keyed by the name in lower case. The nearest capture comes last. */
  private readonly variables = new Map<string, string[]>();
  private readonly captures = new Map<string, Capture[]>();
  private readonly byResource = new Map<Capture[], Map<string | undefined, Capture>>();
  private readonly credentials: Set<string>;
  private readonly resources: Set<string | undefined>;

  constructor(
    plan: Plan,
    spec: Spec,
    private readonly requests: SuiteRequests,
    { settings, secrets, inputVariables }: RunContext,
  ) {
    const { fallbackVariables, variables, headers } = settings;
    // The spec chooses the names, so it is not offered the environment, where `path` would find PATH. Nor can a
    // server's spec ask for a secret that merely lies in an env file.
    const isSecret = ({ name, value }: Assignment): boolean =>
      namesASecret(name) || secrets.hiddenIn({ kind: 'text', text: value }).length > 0;
    const inFiles = [...fallbackVariables.values()]
      .filter((each) => spec.source.kind === 'file' || !isSecret(each))
      .map(({ name }) => name);
    for (const name of [...inFiles, ...variables.keys()])
      cached(this.variables, name.toLowerCase(), () => []).push(name);

    const rank = (node: PlanNode): number => (node.skipReason ? 0 : node.testFile.isOpenApiLogin ? 2 : 1);
    const nodes = plan.nodes
      .filter((node) => !runsLast(node))
      .sort((left, right) => rank(left) - rank(right));
    for (const provider of nodes) {
      for (const entry of provider.parsed.entries) {
        for (const name of namesCapturedBy(entry))
          cached(this.captures, name.toLowerCase(), () => []).push({ name, provider, entry });
      }
    }
    const headersOf = ({ parsed }: PlanNode): Field[] => [
      ...parsed.sharedHeaders,
      ...parsed.entries.flatMap((entry) => entry.headers),
    ];
    this.credentials = sentAsCredentials([...headers, ...plan.allNodes.flatMap(headersOf)]);
    // A shell or a workflow may have put the value into `headers` itself.
    const sent = inputVariables.headers().filter(({ name }) => namesASecret(name));
    for (const { name, value } of variables.values()) {
      if (namesASecret(name) && value !== '' && sent.some((header) => header.value.includes(value)))
        this.credentials.add(name);
    }
    const withParameters = spec.operations.filter(({ segments }) => segments.some(hasParameter));
    this.resources = new Set(
      withParameters.flatMap(({ segments }) =>
        parameterPlaces(segments).map((place) => nounOf(segments.slice(0, place))),
      ),
    );
  }

  /** `position` counts the operation's parameters, of which those in the path come first. */
  find(operation: Operation, parameter: Parameter, position: number): ValueSource | undefined {
    const { name, location } = parameter;
    // A URL ends up in logs, so what signs requests in goes there only where the spec asks for just that.
    const isInUrl = location === 'path' || (location.startsWith('query') && GENERIC.test(name));
    const isAllowed = (variable: string): boolean =>
      !(isInUrl && (namesASecret(variable) || GENERIC.test(variable)) && this.credentials.has(variable));
    const names = (this.variables.get(name.toLowerCase()) ?? []).filter(isAllowed);
    const variable = names.includes(name) ? name : names.at(-1);
    const capture = this.findCapture(operation, parameter, position);
    if (capture && isAllowed(capture.name)) return capture;
    return variable === undefined ? undefined : { name: variable };
  }

  private findCapture(operation: Operation, parameter: Parameter, position: number): Capture | undefined {
    const { name, location } = parameter;
    const captures = this.captures.get(name.toLowerCase());
    if (!captures) return undefined;
    const isGeneric = location !== 'header' && location !== 'cookie' && GENERIC.test(name);
    if (!isGeneric && !(location === 'path' && namesASecret(name)))
      return captures.findLast((each) => each.name === name) ?? captures.at(-1);
    const byResource = cached(
      this.byResource,
      captures,
      () => new Map(captures.flatMap((each) => this.resourceEntry(each))),
    );
    return byResource.get(resourceOf(operation, parameter, position) ?? '') ?? byResource.get(undefined);
  }

  /** An id belongs to one resource. A `name` from a request that the spec knows nothing of is not tied to any. */
  private resourceEntry(capture: Capture): [string | undefined, Capture][] {
    const { name, entry, provider } = capture;
    const { noun, isInSpec } = this.requests.resourceOf(entry, provider);
    const isUntied =
      /^name$/i.test(name) && !isInSpec && !this.resources.has(noun) && !isLogin(entry, provider);
    return [[isUntied ? undefined : (noun ?? ''), capture]];
  }
}

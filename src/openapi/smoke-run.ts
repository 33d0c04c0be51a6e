// Gives each generated test its values when its turn comes.
import type { ResponseBody } from '../assert/body.ts';
import { BARB } from '../formats/barb/format.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { TestFile } from '../model/plan.ts';
import { isObject, toText } from '../model/value.ts';
import { emptyAttempt, runAttempt } from '../runner/attempt.ts';
import type { TestContext } from '../runner/context.ts';
import { resolveOptions } from '../runner/prepare/request.ts';
import { looksLikeSignIn } from '../runner/response/redirects.ts';
import { Variables } from '../runner/variables/variables.ts';
import { looksSecret } from '../secrets/values.ts';
import { nounOf, parameterPlaces } from './nouns.ts';
import type { Operation } from './operations.ts';
import { buildEntry, placeholderFor, type Argument, type Arguments, type SmokeRequest } from './request.ts';
import { riskOfName } from './smoke-safety.ts';
import { forWantOf, type SmokePlan } from './smoke.ts';
import type { Spec } from './spec.ts';
import { typedValue } from './styles.ts';

/** A generated test whose request was built. */
export interface SentRequest {
  operation: Operation;
  args: Arguments;
}

async function argumentsOf({ parameters, sources }: SmokeRequest, context: TestContext): Promise<Arguments> {
  // A variable that the user set must not be hidden by a capture that belongs to another resource.
  const inputs = new Variables(context.inputVariables, BARB);
  const all = parameters.map(async (parameter, position): Promise<Argument | undefined> => {
    const source = sources[position];
    if (!source) return undefined;
    const value = await typedValue(
      parameter,
      (source.provider ? context.variables : inputs).get(source.name)?.value ?? '',
    );
    if (parameter.location !== 'path' || Array.isArray(value) || isObject(value)) return { value };
    // In a path, a variable may hold slashes. The placeholder keeps a captured one from leaving the path.
    return { value, part: source.provider ? placeholderFor(source.name, parameter) : toText(value) };
  });
  return Promise.all(all);
}

/** A discovered value may be a secret, and it will be shown in the URL. */
function scanDiscovered(
  { operation, parameters }: SmokeRequest,
  args: Arguments,
  { secrets }: TestContext,
): void {
  for (const [position, { name }] of parameters.entries()) {
    const { field, value = '' } = args[position] ?? {};
    const text = toText(value);
    if (field === undefined) continue;
    // A random id of `/sessions/{id}` is a secret too, so the list's noun counts as one of its names.
    const { segments } = operation;
    const noun = looksSecret(text) && nounOf(segments.slice(0, parameterPlaces(segments)[position]));
    const named = { [field]: text, [name]: text, [noun || name]: text };
    // In a URL, more names are secret than in a body: `code`, for example.
    for (const shown of [JSON.stringify(named), `?${name}=${text}`])
      secrets.scan({ kind: 'text', text: shown, quotes: [text] });
  }
}

export class SmokeRun {
  readonly sent = new Map<TestFile, SentRequest>();
  /** The lists that discovery requested by itself, and that got a 5xx or no response. */
  readonly brokenLists = new Map<Operation, string>();

  constructor(
    private readonly spec: Spec,
    readonly plan: SmokePlan,
  ) {}

  /** Returns the request to send, or why the operation stays untested. */
  async prepare(context: TestContext): Promise<Entry | string> {
    const { testFile } = context.node;
    const request = this.plan.tests.get(testFile) as SmokeRequest;
    const { operation } = request;
    const known = await argumentsOf(request, context);
    const args =
      (await this.plan.discovery?.fill(request, known, {
        fetch: (list, values) => this.fetchList(list, values, context),
        keepsRoute: (values) => this.keepsRoute(request, values),
      })) ?? known;
    if (Array.isArray(args)) {
      scanDiscovered(request, args, context);
      this.sent.set(testFile, { operation, args });
      return this.entryOf(request, args);
    }
    const untested = forWantOf(args.names, args.reason);
    this.plan.untested.set(operation, untested);
    return untested.untestedReason;
  }

  private entryOf(request: SmokeRequest, args: Arguments): Entry {
    return {
      ...buildEntry(request, args, this.spec.base),
      followsRedirect: (url) => this.mayFollow(url, request.operation),
    };
  }

  /** A redirect must not lead to a request that would not have been generated. */
  private mayFollow(url: URL, from: Operation): boolean {
    if (url.origin !== this.spec.base.url.origin) return false;
    const operation = this.spec.operationNear('GET', url);
    if (operation === from) return true;
    return (
      !looksLikeSignIn(url) &&
      (operation ? this.plan.requests.has(operation) : riskOfName(url.pathname) === undefined)
    );
  }

  private keepsRoute(request: SmokeRequest, args: Arguments): boolean {
    const route = (values: Arguments): Operation | undefined => {
      const texts = values.map((each) => ({ value: each?.isDiscovered ? each.value : '0' }));
      const [url] = buildEntry(request, texts, this.spec.base).url.parts as string[];
      return this.spec.operationAt('GET', new URL(url as string));
    };
    return route(args) === route(args.map(() => undefined));
  }

  private async fetchList(list: Operation, values: Arguments, context: TestContext): Promise<ResponseBody> {
    const request = this.plan.requests.get(list) as SmokeRequest;
    const own = await argumentsOf(request, context);
    const args = request.parameters.map(
      ({ location }, position) => (location === 'path' ? values : own)[position],
    );
    const entry = this.entryOf(request, args);
    const attempt = emptyAttempt(entry, 1, resolveOptions(entry, context));
    const { exchange, body, errors } = await runAttempt(attempt, { ...context, openApi: {} });
    const status = exchange?.last.response.status;
    if (body && status !== undefined && status < 300 && !errors[0]) return body;
    const reason = errors[0]?.message ?? `the server answered ${status}`;
    if ((status ?? 500) >= 500 && attempt.retry !== 'pointless' && !context.retrySignal.aborted)
      this.brokenLists.set(list, reason);
    throw new Problem(reason);
  }
}

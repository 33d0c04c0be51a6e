import type { ResponseBody } from '../assert/body.ts';
import type { HttpClient } from '../http/client.ts';
import type { CookieJar } from '../http/cookies.ts';
import type { HttpRequest } from '../http/request.ts';
import type { Cookie } from '../model/cookie.ts';
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Exchange, Header } from '../model/exchange.ts';
import type { Format } from '../model/format.ts';
import type { RequestOptions } from '../model/options.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { PlanNode, TestCase } from '../model/plan.ts';
import type { CaseResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import type { Span } from '../model/source.ts';
import type { Value } from '../model/value.ts';
import type { Variable } from '../model/variable.ts';
import type { SecretStore } from '../secrets/store.ts';
import type { Lock } from './scheduling/lock.ts';
import type { InputVariables } from './variables/input-variables.ts';
import type { Variables } from './variables/variables.ts';

export interface PreparedRequest extends HttpRequest {
  /** How curl is told of a body that is not plain text. */
  curlBody?: string[];
  /** The store's cookies for the first URL. */
  storedCookies: Header[];
}

/** What `--update` is to write to an `expect` file. */
export interface ExpectedBody {
  path: string;
  json: string;
  span: Span;
}

/** A hop that is an operation of the OpenAPI document. */
export interface OperationCall {
  operation: string;
  covers: boolean;
}

/** One try of one entry, whole and not redacted. */
export interface Attempt {
  entry: Entry;
  /** The entry's place in its file, from 1. */
  index: number;
  options: RequestOptions;
  startedAt: number;
  durationMs: number;
  request?: PreparedRequest;
  exchange?: Exchange;
  body?: ResponseBody;
  captures: Map<string, Value>;
  /** The results of unnamed filters, if the entry has any. */
  shown?: Value[];
  checks: { span: Span; faults: Diagnostic[] }[];
  /** Every reason that it failed. */
  errors: Diagnostic[];
  warnings: Diagnostic[];
  expectedBodies: ExpectedBody[];
  operationCalls: OperationCall[];
  /** What another try could mend: nothing, a request that never left, or one that the server may have acted on. */
  retry: 'pointless' | 'unsent' | 'sent';
}

/** How a front door follows a run. The engine itself prints nothing. */
export interface Observer {
  /** Holds no text from a response. */
  progress?(message: string): void;
  attempted?(testCase: TestCase, attempt: Attempt): void;
  /** Called in run order, whatever order the cases ended in. */
  finished?(testCase: TestCase, outcome: Outcome): void;
}

/** Filled in for each request that sends it, since it may hold a token that is renewed. */
export interface SharedHeader {
  name: string;
  render(): Header;
}

/** What a case leaves for those after it. */
export interface CaseOutputs {
  captures: ReadonlyMap<string, Variable>;
  cookies: Cookie[];
  /** Its own, without those that it was handed. */
  sharedHeaders: SharedHeader[];
  /** What keeps its dependants from running, such as "login.barb, which failed". */
  blockedBy?: string;
  /** A write of its was accepted, or was sent and not answered. */
  mayHaveWritten: boolean;
  /** The names for which it got several values, by repeating a write. Only the last is kept. */
  superseded: string[];
  /** The names that it captured, and that a request which it did not complete was to capture again. */
  unfinished: string[];
}

export interface Outcome extends CaseOutputs {
  result: CaseResult;
  expectedBodies: ExpectedBody[];
  operationCalls: OperationCall[];
}

export interface RunContext {
  settings: Settings;
  secrets: SecretStore;
  inputVariables: InputVariables;
  client: HttpClient;
  lock: Lock;
  observer: Observer;
  /** Validates a response against the OpenAPI spec, if the run has one. */
  validate?(attempt: Attempt, context: TestContext): Promise<void>;
  /** Shared by all the entries that have no options of their own. */
  defaultOptions: Map<Format, RequestOptions>;
}

/** Each has as its reason the words for a case that it stops. */
export interface StopSignals {
  /** Aborts the request in flight. */
  signal: AbortSignal;
  /** Ends retries and pauses. It fires whenever `signal` does. */
  retrySignal: AbortSignal;
}

export interface TestContext extends RunContext, StopSignals {
  testCase: TestCase;
  node: PlanNode;
  variables: Variables;
  jar: CookieJar | undefined;
  sharedHeaders: SharedHeader[];
}

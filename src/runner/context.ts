import type { ResponseBody } from '../assert/body.ts';
import type { HttpClient } from '../http/client.ts';
import type { CookieJar } from '../http/cookies.ts';
import type { HttpRequest } from '../http/request.ts';
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Exchange, Header } from '../model/exchange.ts';
import type { Format } from '../model/format.ts';
import type { RequestOptions } from '../model/options.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { PlanNode, TestCase } from '../model/plan.ts';
import type { TestResult } from '../model/result.ts';
import type { Settings } from '../model/settings.ts';
import type { Span } from '../model/source.ts';
import type { Value } from '../model/value.ts';
import type { Variable } from '../model/variable.ts';
import type { SecretStore } from '../secrets/store.ts';
import type { EncodedBody } from './prepare/body.ts';
import type { Lock } from './scheduling/lock.ts';
import type { Session } from './scheduling/session.ts';
import type { InputVariables } from './variables/input-variables.ts';
import type { Variables } from './variables/variables.ts';

export interface PreparedRequest extends HttpRequest {
  /** How curl is told of a body that is not plain text. */
  curlBody?: string[];
  /** The store's cookies for the first URL. */
  storedCookies: Header[];
  /** The names of the shared headers and of the `headers` input that were left out because a response chose the origin. */
  droppedHeaders: string[];
}

/** What `--update` is to write to an `expect` file. */
export interface ExpectedBody {
  path: string;
  json: string;
  span: Span;
}

/** A request that is an operation of the OpenAPI spec. */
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
  /** What its scripts wrote with `client.log`. */
  log?: string;
  checks: { span: Span; errors: Diagnostic[] }[];
  /** Every reason that it failed. */
  errors: Diagnostic[];
  warnings: Diagnostic[];
  expectedBodies: ExpectedBody[];
  operationCalls: OperationCall[];
  /** Set if the response says nothing about the API, so that the test counts as skipped. */
  skipReason?: string;
  /** `unsent` if the request never left, `sent` if the server may have acted on it, and `pointless` for a mistake in the file. */
  retry: 'pointless' | 'unsent' | 'sent';
}

/** How an entry point follows a run. The engine itself prints nothing. */
export interface Observer {
  /** Holds no text from a response. */
  progress?(message: string): void;
  attempted?(testCase: TestCase, attempt: Attempt): void;
  /** Called in run order, whatever order the tests ended in. */
  finished?(testCase: TestCase, outcome: Outcome): void;
}

/** What a test leaves for those after it. */
export interface CaseOutputs {
  captures: ReadonlyMap<string, Variable>;
  session: Session;
  /** What keeps its dependants from running, such as "login.barb, which failed". */
  blockedBy?: string;
  /** One of its requests may have reached the server. */
  wasSent: boolean;
  /** One of those requests was a write. */
  sentWrite: boolean;
  /** One of its writes was accepted, or was sent and not answered. */
  mayHaveWritten: boolean;
  /** The names for which it got several values by repeating a write. Only the last value is kept. */
  superseded: string[];
  /** The names that it captured, and that a request which it did not complete was to capture again. */
  unfinished: string[];
}

export interface Outcome {
  result: TestResult;
  outputs: CaseOutputs;
  expectedBodies: ExpectedBody[];
  operationCalls: OperationCall[];
  /** For a test that ran before the OpenAPI spec was fetched. Gives the outcome with its responses validated. */
  validateLate?(): Promise<Outcome>;
}

/** The part of an OpenAPI spec that a running test uses. */
export interface ResponseHooks {
  /** Called before a generated test. Returns the request to send, or the reason to skip the test. */
  prepare(context: TestContext): Promise<Entry | string>;
  /** Adds what it finds in the response to the attempt. */
  validate(attempt: Attempt, context: TestContext): Promise<void>;
}

export interface RunContext {
  settings: Settings;
  secrets: SecretStore;
  inputVariables: InputVariables;
  client: HttpClient;
  lock: Lock;
  observer: Observer;
  /** `isAwaited` is true while the login that the spec is fetched with runs. */
  openApi: { spec?: ResponseHooks; isAwaited?: boolean };
  /** Shared by all the entries that have no options of their own. */
  defaultOptions: Map<Format, RequestOptions>;
}

/** The reason of each signal is the skip reason for a test that it stops. */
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
  /** A body that a `set` line has signed, and that must be sent as it is. */
  encodedBody?: { entry: Entry; body: EncodedBody };
  /** What it got from its dependencies. */
  session: Session;
  /** The origins that the user wrote, in this test and in those that it takes values from. */
  origins: Set<string>;
}

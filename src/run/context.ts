import type { CookieJar } from '../http/cookies.ts';
import type { HttpClient } from '../http/client.ts';
import type { HttpRequest } from '../http/request.ts';
import type { Diagnostic } from '../model/diagnostic.ts';
import type { Cookie } from '../model/cookie.ts';
import type { Exchange, Header } from '../model/exchange.ts';
import type { RequestOptions } from '../model/options.ts';
import type { FileResult } from '../model/result.ts';
import type { Entry, Rules } from '../model/script.ts';
import type { Settings } from '../model/settings.ts';
import type { Span } from '../model/source.ts';
import type { PlannedStep } from '../model/step.ts';
import type { Value } from '../model/value.ts';
import type { Variable } from '../model/variable.ts';
import type { ResponseBody } from '../query/body.ts';
import type { Vault } from '../secrets/vault.ts';
import type { Variables } from './variables.ts';

export interface PreparedRequest extends HttpRequest {
  /** How curl is told of a body that is not plain text. */
  curlBody?: string[];
  /** The store's cookies for the first URL. */
  storedCookies: Header[];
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
  /** What another try could mend: nothing, a request that never left, or one that the server may have acted on. */
  retry: 'pointless' | 'unsent' | 'sent';
}

/** How a front door follows a run. The engine itself prints nothing. */
export interface Observer {
  /** Holds no text from a response. */
  progress?(message: string): void;
  attempted?(step: PlannedStep, attempt: Attempt): void;
  /** Called in run order, whatever order the files ended in. */
  finished?(step: PlannedStep, outcome: Outcome): void;
}

export interface Outcome {
  result: FileResult;
  captures: ReadonlyMap<string, Variable>;
  cookies: Cookie[];
  /** The failed file that keeps this one's dependants from running: itself, or one that it needed. */
  blockedBy?: string;
}

export interface RunContext {
  settings: Settings;
  vault: Vault;
  client: HttpClient;
  observer: Observer;
  /** The `headers` input, rendered. */
  headers: Header[];
  /** Shared by all the entries that have no options of their own. */
  defaultOptions: Map<Rules, RequestOptions>;
}

export interface FileContext extends RunContext {
  step: PlannedStep;
  variables: Variables;
  jar: CookieJar | undefined;
  signal: AbortSignal;
}

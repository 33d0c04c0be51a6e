// A report names the host, and the folder that all files share, once at its top. These names leave them out.
import { titleOf, type RequestLine, type RunResult, type TestResult } from '../model/result.ts';
import { escapeRegExp, firstDifference } from '../support/text.ts';
import { hostsOf, splitUrl } from './wording.ts';

function sharedFolder(tests: TestResult[]): string {
  const [first = '', ...others] = tests.flatMap(({ file }) => file ?? []);
  const length = others.reduce((least, file) => Math.min(least, firstDifference(first, file)), first.length);
  return first.slice(0, first.slice(0, length).lastIndexOf('/') + 1);
}

export class ShortNames {
  /** It ends in a slash, or is empty. */
  readonly folder: string;
  private readonly host: string | undefined;

  constructor(run: RunResult) {
    this.folder = sharedFolder(run.files);
    this.host = hostsOf(run)[0];
  }

  file(path: string): string {
    return path.startsWith(this.folder) ? path.slice(this.folder.length) : path;
  }

  title(test: TestResult): string {
    return this.file(titleOf(test));
  }

  /** Shortens the paths in a sentence, such as "it needs smoke/login.barb, which failed". */
  sentence(text: string): string {
    return this.folder
      ? text.replace(new RegExp(`(?<= )${escapeRegExp(this.folder)}(?=\\S)`, 'g'), '')
      : text;
  }

  /** "GET /orders", or the whole URL if it is not on the first host of the headline. */
  request({ method, url }: RequestLine): string {
    const parts = splitUrl(url);
    return `${method} ${parts && parts.host === this.host ? parts.target : url}`;
  }

  /** The request of a test, unless its title says the same, as that of a generated request may. */
  requestOf(test: TestResult, request: RequestLine | undefined): string | undefined {
    if (!request) return undefined;
    const path = titleOf(test).slice(request.method.length + 1);
    return test.file === undefined && request.url.endsWith(path) ? undefined : this.request(request);
  }
}

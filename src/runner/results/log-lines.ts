import type { PlanNode, TestCase } from '../../model/plan.ts';
import type { TestResult } from '../../model/result.ts';
import type { Redacted, Redactor } from '../../report/redact.ts';

/**
 * Passes on each result for its line of the log as soon as that is safe. Where a redirect ended is a server's
 * text, which a later file may capture as a secret, so such a line and those after it wait for the last capture.
 */
export class ResultLines {
  private held: TestResult[] = [];
  private lastCapture: number = -1;

  constructor(
    private readonly redactor: Redactor,
    private readonly print: (result: Redacted<TestResult>) => void,
  ) {}

  planned(nodes: PlanNode[]): void {
    const capturing = nodes.findLast(({ parsed }) =>
      parsed.entries.some(({ captures }) => captures.length > 0),
    );
    this.lastCapture = capturing?.cases.at(-1)?.order ?? -1;
  }

  add({ order }: TestCase, result: TestResult): void {
    // Only what a line shows, since redacting the bodies twice would double that cost.
    const requests = result.requests.map(
      ({ line, method, url, verdict, attempts, finalUrl, redirects, response }) => ({
        line,
        method,
        verdict,
        attempts,
        finalUrl,
        redirects,
        url: finalUrl ? url : '',
        startedAt: 0,
        durationMs: 0,
        response: response && { status: response.status, statusText: '', body: '', size: 0 },
      }),
    );
    this.held.push({ ...result, requests, unreached: undefined, diagnostics: [] });
    const mustWait =
      order < this.lastCapture && (this.held.length > 1 || requests.some(({ finalUrl }) => finalUrl));
    if (mustWait) return;
    for (const each of this.held) this.print(this.redactor.data(each));
    this.held = [];
  }
}

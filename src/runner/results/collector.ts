import type { TestCase, TestFile } from '../../model/plan.ts';
import type { TestResult } from '../../model/result.ts';
import type { Source } from '../../model/source.ts';
import { toText } from '../../model/value.ts';
import type { ExpectedBody, OperationCall, Outcome } from '../context.ts';
import { isOutput } from '../response/chained.ts';

/** What a run keeps of its outcomes, in run order. */
export class ResultCollector {
  readonly results: TestResult[] = [];
  /** As text. A later one wins. */
  readonly captures: [name: string, value: string][] = [];
  readonly expectedBodies: (ExpectedBody & { source: Source })[] = [];
  readonly operationCalls: OperationCall[] = [];
  readonly hasWritten = new Set<TestFile>();

  add({ node }: TestCase, outcome: Outcome): void {
    this.results.push(outcome.result);
    for (const [name, { value }] of outcome.outputs.captures)
      if (isOutput(name, node.parsed)) this.captures.push([name, toText(value)]);
    for (const body of outcome.expectedBodies)
      this.expectedBodies.push({ ...body, source: node.parsed.source });
    for (const call of outcome.operationCalls) this.operationCalls.push(call);
    if (outcome.outputs.mayHaveWritten) this.hasWritten.add(node.testFile);
  }
}

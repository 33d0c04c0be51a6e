// Holds each response against the OpenAPI spec.
import { checksStatus } from '../model/check.ts';
import { diagnose, warning } from '../model/diagnostic.ts';
import type { Call } from '../model/exchange.ts';
import type { Entry } from '../model/parsed-file.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import type { Source } from '../model/source.ts';
import type { Contract, Judgement } from './contract.ts';
import type { ResponseBody } from '../assert/body.ts';
import type { Attempt } from '../runner/context.ts';

function hasStatusCheck({ implicitAsserts, checks }: Entry): boolean {
  return implicitAsserts.some(({ kind }) => kind === 'status') || checks.some(checksStatus);
}

export class ContractCheck {
  constructor(
    private readonly contract: Contract,
    private readonly mode: OpenApiSettings['check'],
  ) {}

  /** Adds what it finds to the attempt. */
  async judge(attempt: Attempt, source: Source): Promise<void> {
    const { entry, exchange, body } = attempt;
    if (!exchange || entry.isExemptFromOpenApi) return;
    // A status check that failed did not ask for this status.
    const expectsStatus = hasStatusCheck(entry) && attempt.errors.length === 0;
    for (const call of exchange.calls) {
      const isLast = call === exchange.last;
      const judgement = await this.judgeHop(call, isLast ? body : undefined, isLast && expectsStatus);
      if (!judgement) continue;
      const { operation, faults, warnings } = judgement;
      if (operation !== undefined) {
        attempt.operationCalls.push({ operation, covers: call.response.status < 400 });
      }
      attempt.errors.push(...faults.map((fault) => diagnose(fault, 'check', source, entry.span)));
      attempt.warnings.push(...warnings.map((problem) => warning(problem, 'check', source, entry.span)));
    }
  }

  /** As `openapi-check` would have it. */
  private async judgeHop(
    call: Call,
    body: ResponseBody | undefined,
    expectsStatus: boolean,
  ): Promise<Judgement | undefined> {
    if (this.mode === 'off') return { operation: this.contract.operationOf(call), faults: [], warnings: [] };
    const judgement = await this.contract.judge(call, body, expectsStatus);
    if (!judgement || this.mode === 'error') return judgement;
    return { ...judgement, faults: [], warnings: [...judgement.faults, ...judgement.warnings] };
  }
}

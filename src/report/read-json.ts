import { validate, type Schema } from '@cfworker/json-schema';
import { Problem } from '../model/diagnostic.ts';
import { countResults, ROLES, type RunResult, type Verdict } from '../model/result.ts';
import { REPORT_NAME, REPORT_VERSION } from './json.ts';

const text: Schema = { type: 'string' };
const number: Schema = { type: 'number', minimum: 0, maximum: 8e15 };
const integer: Schema = { type: 'integer', minimum: 0 };
const flag: Schema = { type: 'boolean' };
const listOf = (items: Schema): Schema => ({ type: 'array', items });

function record(required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  return {
    type: 'object',
    required: Object.keys(required),
    properties: { ...required, ...optional },
  };
}

const headers = listOf(record({ name: text, value: text }));
const diagnostics = listOf(
  record(
    {
      severity: { enum: ['error', 'warning'] },
      stage: { enum: ['usage', 'plan', 'runtime', 'check'] },
      message: text,
    },
    {
      file: text,
      line: integer,
      subject: text,
      row: text,
      request: integer,
      column: integer,
      length: integer,
      source: text,
      expected: text,
      actual: text,
      quotesBody: flag,
      differences: listOf(text),
      hint: text,
      cause: text,
      runHint: text,
    },
  ),
);
const timings = record({ lookup: number, connect: number, tls: number, firstByte: number, total: number });
const response = record(
  { status: integer, statusText: text, body: text, size: integer },
  { headers, timings },
);
const earlierTry = record({ startedAt: number, durationMs: number }, { status: integer });
const request = record(
  {
    line: integer,
    method: text,
    url: text,
    verdict: { enum: ['passed', 'failed'] },
    attempts: integer,
    startedAt: number,
    durationMs: number,
  },
  {
    finalUrl: text,
    redirects: listOf(integer),
    earlierTries: listOf(earlierTry),
    headers,
    body: text,
    response,
    filtered: text,
    log: text,
    curl: text,
  },
);
const file = record(
  {
    order: integer,
    verdict: { enum: ['passed', 'failed', 'skipped'] },
    selected: flag,
    durationMs: number,
    requests: listOf(request),
    captures: listOf(text),
    diagnostics,
  },
  {
    file: text,
    title: text,
    role: { enum: [...ROLES] },
    isUnchecked: flag,
    skipReason: text,
    unreached: listOf(record({ line: integer, method: text, url: text })),
  },
);
const operation = record(
  { name: text, tags: listOf(text), covered: flag },
  { untestedReason: text, failed: flag, unsetVariables: listOf(text) },
);
const report = record(
  {
    counts: record({ passed: integer, failed: integer, skipped: integer }),
    startedAt: number,
    durationMs: number,
    files: listOf(file),
    diagnostics,
  },
  {
    shard: record({ index: { ...integer, minimum: 1 }, count: { ...integer, maximum: 9999 }, plan: text }),
    leftOut: integer,
    notices: listOf(text),
    coverage: record({ operations: listOf(operation), matched: integer, least: number }, { hasSmoke: flag }),
    baseline: record(
      { file: text, accepted: listOf(text), newLines: listOf(text) },
      { unused: listOf(text) },
    ),
  },
);

type Report = RunResult & { counts: Record<Verdict, number> };

/** Fields that a later release adds within the same format version are dropped, not refused. */
function knownFields(value: unknown, { items, properties }: Schema): unknown {
  if (items) return (value as unknown[]).map((item) => knownFields(item, items as Schema));
  if (!properties) return value;
  const fields = Object.entries(value as object).filter(([name]) => Object.hasOwn(properties, name));
  return Object.fromEntries(
    fields.map(([name, field]) => [name, knownFields(field, properties[name] as Schema)]),
  );
}

/** If the text is not a complete report, this throws a problem whose message continues the name of the file. */
export function parseReport(json: string): RunResult {
  let data: { format?: unknown; version?: unknown } | null;
  try {
    data = JSON.parse(json) as typeof data;
  } catch {
    throw new Problem('is damaged: it is not valid JSON');
  }
  if (data?.format !== REPORT_NAME) throw new Problem('is not a report that report-json wrote');
  if (data.version !== REPORT_VERSION) {
    throw new Problem(`has format version ${String(data.version)}`, {
      hint: 'Use the same release in every job.',
    });
  }
  const error = validate(data, report, '2020-12', {}).errors.at(-1);
  if (error) throw new Problem(`is damaged: ${error.instanceLocation.slice(1)} ${error.error}`);
  const { counts, ...run } = knownFields(data, report) as Report;
  const found = countResults(run);
  if (counts.passed !== found.passed || counts.failed !== found.failed || counts.skipped !== found.skipped) {
    throw new Problem('is damaged: its counts do not match its files');
  }
  return run;
}

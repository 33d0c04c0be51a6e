// Builds the results of runs, so that the renderers can be tested without sending anything.
const HOST = 'https://staging.example.com';
const START = 1_700_000_000_000;

export function error(message, fields = {}) {
  return { severity: 'error', stage: 'check', message, ...fields };
}

export const warning = (message, fields = {}) => error(message, { severity: 'warning', ...fields });

/** A test of one request. A name that starts with GET makes it a generated request. */
export function testResult(name, options = {}) {
  const {
    status = 200,
    body = '{"ok":true}',
    path = '/orders',
    diagnostics = [],
    request,
    ...fields
  } = options;
  const isGenerated = name.startsWith('GET ');
  const verdict = diagnostics.some(({ severity }) => severity === 'error') ? 'failed' : 'passed';
  const url = HOST + (isGenerated ? name.slice(4) : path);
  const place = isGenerated ? { subject: name } : { file: name, line: 2 };
  return {
    ...(isGenerated ? { title: name } : { file: name }),
    verdict,
    selected: true,
    role: 'test',
    durationMs: 48,
    requests: [
      {
        line: 1,
        method: 'GET',
        url,
        verdict,
        attempts: 1,
        startedAt: START,
        durationMs: 48,
        response: status ? { status, statusText: '', body, size: body.length } : undefined,
        curl: verdict === 'failed' ? `curl --header "Authorization: Bearer $TOKEN" '${url}'` : undefined,
        ...request,
      },
    ],
    captures: [],
    diagnostics: diagnostics.map((each) => ({ ...place, request: 0, ...each })),
    ...fields,
  };
}

export const skipped = (name, skipReason) =>
  testResult(name, { verdict: 'skipped', skipReason, requests: [] });

export const refused = (name, status = 401) =>
  testResult(name, {
    status,
    body: '{"message":"token is required"}',
    diagnostics: [error(`the server answered ${status}`)],
  });

export const times = (count, create) => Array.from({ length: count }, (_, index) => create(index));

export function runResult(tests, fields = {}) {
  const files = tests.map((test, order) => ({ ...test, order }));
  return { startedAt: START, durationMs: 1234, files, diagnostics: [], ...fields };
}

const LONG_FOLDER = 'services/checkout/tests/smoke/customer_subscriptions_and_recurring_invoices';
const LONG_PATH = `/api/v2/organizations/550e8400-e29b-41d4-a716-446655440000/subscriptions?expand=${'customer,'.repeat(20)}&cursor=${'Ab3'.repeat(60)}`;
const BODIES = [
  '{"id":1001,"state":"pending"}',
  '{"id":1001,"sku":"A-1","quantity":2,"total":24.5,"state":"confirmed"}',
  JSON.stringify(times(20, (id) => ({ id, url: `${HOST}${LONG_PATH}`, note: 'lorem ipsum '.repeat(20) }))),
  'W'.repeat(3000),
  `<!doctype html><html><head><title>Shop</title></head><body>${'<p>Welcome</p>'.repeat(50)}`,
  '',
];

/** Tests with long paths, URLs, reasons and bodies. The first `failures` fail, each for a reason of its own. */
export function awkwardTests(count, failures = 0) {
  return times(count, (index) => {
    const isLong = index % 2 === 1;
    const name = isLong
      ? `${LONG_FOLDER}/${'cancelAndRefund'.repeat(4)}${index}.barb`
      : `services/checkout/tests/${index}.barb`;
    const query = isLong
      ? `$.data.${'subscription.'.repeat(6)}items[${index}].total`
      : `$.items[${index}].total`;
    const actual = isLong ? `"${'M'.repeat(70)}"` : '24.5';
    const source = `#?jsonpath "${query}" == 49`;
    const failure = error(`${query}: expected 49, got ${actual}`, {
      expected: '49',
      actual,
      source,
      column: 3,
      length: source.length - 2,
    });
    return testResult(name, {
      path: isLong ? LONG_PATH : `/orders/${index}`,
      body: BODIES[index % BODIES.length],
      diagnostics: index < failures ? [failure] : [],
    });
  });
}

/** A first OpenAPI run: sixty failures with two causes, beside passes, skips and warnings. */
export function firstOpenApiRun() {
  const operation = (kind, index) => `GET /api/v1/repos/{owner}/{repo}/${kind}_${index}`;
  const mismatch = (index) =>
    error(`$[${index}].labels: expected an array, got null`, {
      cause: 'Issue.labels: expected an array, got null',
      hint: 'The rule is #/components/schemas/Issue/properties/labels/type',
    });
  const wrongFormat = warning('$.email: expected the format email, got ""');
  const tests = [
    ...times(48, (index) => refused(operation('secrets', index))),
    ...times(12, (index) => testResult(operation('issues', index), { diagnostics: [mismatch(index)] })),
    ...times(8, (index) => testResult(operation('users', index), { diagnostics: [wrongFormat] })),
    ...times(120, (index) => testResult(operation('branches', index))),
    ...times(12, (index) => skipped(operation('admin', index), 'the baseline accepts its status of 403')),
  ];
  const operations = [
    ...tests.map(({ title, verdict }, index) => ({
      name: title,
      tags: [index % 3 ? 'repository' : 'a_very_long_tag_'.repeat(8)],
      covered: verdict === 'passed',
      failed: verdict === 'failed',
    })),
    ...times(40, (index) => ({
      name: operation('hooks/{id}', index),
      tags: [],
      covered: false,
      untestedReason: 'set the variable id',
      unsetVariables: index % 4 ? ['id'] : ['id', 'sha'],
    })),
  ];
  return runResult(tests, {
    coverage: { operations, matched: 188, least: 0 },
    baseline: {
      file: 'smoke/known.txt',
      accepted: times(12, (index) => `403 ${operation('admin', index)}`),
      newLines: [`#/components/schemas/${'Issue/properties/'.repeat(6)}labels/type null`],
    },
  });
}

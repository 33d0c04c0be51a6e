// Runs a parsed request's checks on a response that the test describes, without a server or a process.
import assert from 'node:assert/strict';
import { ResponseBody } from '../../src/assert/body.ts';
import { runCheck } from '../../src/assert/checks.ts';
import { parseBarb } from '../../src/formats/barb/parse.ts';
import { Problem } from '../../src/model/diagnostic.ts';

export const barbFile = (...lines) => parseBarb('a.barb', ['#POST^http://localhost', ...lines].join('\n'));

export const diagnosticsOf = ({ diagnostics }) =>
  diagnostics
    .map(({ severity, line, message, hint }) => `${severity} ${line} ${message}. ${hint}`)
    .join('\n');

/** Returns every failure, including those of checks that could not be made. */
export async function failuresOf(
  parsed,
  body,
  { status = 200, type = 'application/json', variables = {} } = {},
) {
  assert.equal(diagnosticsOf(parsed), '');
  const response = {
    status,
    statusText: status === 200 ? 'OK' : 'Other',
    version: '1.1',
    headers: [{ name: 'Content-Type', value: type }],
    rawBody: Buffer.from(body),
  };
  const render = ({ parts }) => parts.map((part) => (part.name ? variables[part.name] : part)).join('');
  const scope = {
    exchange: { last: { response } },
    body: new ResponseBody(response, 1e8),
    render,
    valueOf: ({ name }) => variables[name],
    hide() {},
    readContent: (content) => content.bytes ?? render(content.template),
  };
  const [{ implicitAsserts, checks }] = parsed.entries;
  const failures = [];
  for (const check of [...implicitAsserts, ...checks])
    failures.push(...(await runCheck(check, scope).catch((error) => [error])));
  for (const failure of failures) assert.ok(failure instanceof Problem, failure);
  return failures;
}

// Runs examples/workflow.yml under act, a runner that we did not write.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { startApi } from '../../examples/api.js';
import { actionFolder, NODE, ROOT, temporaryFolder } from '../../tools/runner.ts';
import { isWindows, workspaceOf } from '../support/run.ts';
import { serve, serveRaw } from '../support/server.ts';

const hasAct = !isWindows && spawnSync('sh', ['-c', 'command -v act']).status === 0;
const skip = !hasAct && 'act is not installed: .ci/run installs it';

const PASSWORD = 'Pw41x::Pw42x"Pw43x';
/** Each secret part is `Tk`, two digits and `x`, so one pattern finds any part that leaks. */
const TOKENS = {
  COLONS_TOKEN: 'Tk10x::Tk11x:::Tk12x',
  LEADING_COLON_TOKEN: ':Tk13xTk14x',
  SPACED_TOKEN: 'Tk15x Tk16x::Tk17x',
  QUOTED_TOKEN: 'Tk18x"Tk19x\\Tk20x',
  PERCENT_TOKEN: 'Tk21x%0ATk22x%25Tk23x',
  SHORT_PIECES_TOKEN: 'Qz::7k::Xw::9j',
  LINES_TOKEN: 'Tk24x-Tk25x\nTk26x-Tk27x',
  INNER_TOKEN: 'Tk28xTk29x',
  OUTER_TOKEN: 'Tk30x-Tk28xTk29x-Tk31x',
};

async function runAct(t, files, baseUrl) {
  const workflow = readFileSync(join(ROOT, 'examples/workflow.yml'), 'utf8');
  const local = workflow.replace('https://staging.example.com', baseUrl);
  assert.notEqual(local, workflow);
  const workspace = workspaceOf({ ...files, '.github/workflows/smoke.yml': local });
  cpSync(join(ROOT, 'examples/smoke'), join(workspace, 'smoke'), { recursive: true });
  // A request to any host but loopback would come here, and go no further.
  const proxy = await serveRaw(t, (socket) => socket.destroy());
  const env = {
    PATH: dirname(NODE) + delimiter + process.env.PATH,
    HOME: temporaryFolder(),
    ACT_DISABLE_VERSION_CHECK: '1',
    http_proxy: proxy.url,
    https_proxy: proxy.url,
    no_proxy: '127.0.0.1',
  };
  const args = [
    'workflow_dispatch',
    '--platform=ubuntu-latest=-self-hosted',
    `--local-repository=OWNER/barb-action@v1=${actionFolder()}`,
    '--action-offline-mode',
    '--no-cache-server',
    '--container-daemon-socket=-',
    // Without a token, act asks the gh command for the developer's own.
    '--secret=GITHUB_TOKEN=job-token-0123456789',
    `--secret=SMOKE_PASSWORD=${PASSWORD}`,
  ];
  const child = spawn('act', args, {
    cwd: workspace,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: 180_000,
  });
  const [stdout, stderr, [exitCode]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  assert.deepEqual(proxy.received, [], 'act contacts no other host');
  return { exitCode, log: stdout + stderr };
}

test('the example workflow passes under act, and its log shows no secret', { skip }, async (t) => {
  const api = await startApi({ password: PASSWORD });
  t.after(api.close);
  const vault = await serve(t, { '/': { ...TOKENS, password: PASSWORD } });
  const captures = Object.keys(TOKENS).map((name) => `#${name}$$.${name}`);
  const files = {
    'smoke/vault.barb': [`#GET^${vault.url}/`, '#@openapi: false', ...captures, '#WHOLE_BODY$$'],
  };
  const { exitCode, log } = await runAct(t, files, api.url);
  assert.equal(exitCode, 0, log);
  assert.match(log, /barb-result=success/);
  assert.match(
    log,
    /\{"user":"smoke","orders":0\}/,
    'the later step used the token, and the order was deleted',
  );
  assert.match(log, /barb-captures=\{.*"ORDER_ID":"1001"/, 'what is not secret stays readable');
  assert.doesNotMatch(log, /(?:Tk|Pw)\d\dx|Qz:|:7k|:Xw|eyJ/);
});

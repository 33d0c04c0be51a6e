import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { actionFolder, ROOT, temporaryFolder } from '../../tools/runner.ts';
import { workspaceOf } from '../support/run.ts';
import { serve } from '../support/server.ts';

const sh = async (command, cwd) => (await promisify(exec)(command, { cwd })).stdout.trim();

const SOURCES = {
  'npm pack': async () => {
    const folder = temporaryFolder();
    return join(folder, await sh(`npm pack --silent --pack-destination "${folder}"`, ROOT));
  },
  'a git URL': async () => {
    await sh(
      'git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm test',
      actionFolder(),
    );
    return `git+${pathToFileURL(actionFolder())}`;
  },
};

for (const [name, source] of Object.entries(SOURCES)) {
  test(`installed from ${name}, with nothing to download, barb runs a jq filter`, async (t) => {
    const api = await serve(t, { '/': { numbers: [1, 2, 3] } });
    const project = workspaceOf({ 'package.json': '{}', 'a.barb': [`#GET^${api.url}`, '#|.numbers | add'] });
    await sh(`npm install --offline --no-audit --no-fund --allow-git=all "${await source()}"`, project);
    assert.equal(await sh(`${join('node_modules', '.bin', 'barb')} -b a.barb`, project), '6');
  });
}

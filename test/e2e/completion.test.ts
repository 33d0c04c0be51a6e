// The completion scripts, in the shells themselves.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { BARB_FLAGS } from '../../src/cli/barb/flags.ts';
import { temporaryFolder } from '../../tools/runner.ts';
import { barb, isWindows, workspaceOf } from '../support/run.ts';
import { serve } from '../support/server.ts';

const FILES = { 'login.barb': '', 'my orders.barb': '', 'ca.pem': '' };
const LISTED = Object.keys(BARB_FLAGS).filter((name) => BARB_FLAGS[name].help);

/** What is typed before the Tab key, and what the shell should offer. */
const EXPECTED = {
  'barb ch': ['check'],
  'barb completion ': ['bash', 'fish', 'zsh'],
  'barb --capt': ['--captures-file'],
  'barb check --fail-': ['--fail-fast', '--fail-on-status'],
  'barb hurl --no-as': ['--no-assert'],
  'barb --no-as': [],
  'barb --fail-on-status ': ['false', 'true'],
  'barb --parallel-writes fo': ['folders'],
  'barb --parallel-writes l': ['login.barb'],
  'barb --cacert c': ['ca.pem'],
  'barb --jobs l': [],
  'barb --test m': ['my orders.barb'],
  'barb --': LISTED.map((name) => `--${name}`).sort(),
};

/** Each driver loads the script in $SCRIPT, and prints the matches for each argument with `---` after them. */
const DRIVERS = {
  bash: `source "$SCRIPT"
    name=$(complete -p barb | sed 's/.*-F \\([^ ]*\\).*/\\1/')
    for line; do
      read -ra COMP_WORDS <<< "$line"
      [[ $line == *' ' ]] && COMP_WORDS+=('')
      COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
      "$name"
      printf '%s\\n' "\${COMPREPLY[@]}" ---
    done`,
  fish: `source $SCRIPT
    for line in $argv[2..]
      complete --do-complete $line | string split --fields 1 \\t
      echo ---
    end`,
  // zsh completes only on a terminal. Each match is logged as it is added.
  zsh: `zmodload zsh/zpty
    cat > $HOME/setup <<'END'
      autoload -U compinit && compinit -u -D
      source $SCRIPT
      compadd() {
        local -a found
        (( \${@[(I)-[OAD]]} )) || { builtin compadd -O found "$@"; print -rl -- $found >> $HOME/matches }
        builtin compadd "$@"
      }
      report() { zle complete-word; print -- --- >> $HOME/matches; BUFFER= }
      zle -N report; bindkey '^T' report; unsetopt autolist
END
    zpty shell zsh -f -i
    zpty -w shell 'source $HOME/setup; print READY$?'
    zpty -r shell output '*READY0*'
    zpty -w shell "\${(pj:\\C-t:)@}"$'\\C-t''print DONE$((1 + 1))'
    zpty -r shell output '*DONE2*'
    cat $HOME/matches`,
};

for (const [shell, driver] of Object.entries(DRIVERS)) {
  const skip = (isWindows || spawnSync(shell, ['--version']).status !== 0) && `${shell} is not installed`;
  test(`${shell} completes commands, flags, values and paths`, { skip }, async () => {
    const HOME = temporaryFolder();
    const SCRIPT = join(HOME, 'script');
    writeFileSync(SCRIPT, (await barb({}, ['completion', shell])).stdout);
    const output = execFileSync(shell, ['-c', driver, shell, ...Object.keys(EXPECTED)], {
      cwd: workspaceOf(FILES),
      env: { PATH: process.env.PATH, HOME, SCRIPT, TERM: 'xterm' },
      encoding: 'utf8',
      timeout: 120_000,
    });
    const offered = output
      .split('---\n')
      .map((part) => part.replaceAll('\\', '').split('\n').filter(Boolean));
    for (const [index, [line, expected]] of Object.entries(EXPECTED).entries()) {
      // fish also offers what merely contains the typed text.
      const typed = line.split(' ').at(-1);
      const matches = offered[index].filter((match) => shell !== 'fish' || match.startsWith(typed));
      assert.deepEqual([...new Set(matches)].sort(), expected, line);
    }
  });
}

test('an unknown shell is an error, and a folder called completion still runs', async (t) => {
  const unknown = await barb({}, ['completion', 'powershell']);
  assert.deepEqual([unknown.exitCode, unknown.stdout], [1, '']);
  assert.match(unknown.stderr, /bash, zsh, fish/);
  const api = await serve(t);
  await barb({ 'completion/a.barb': `#GET^${api.url}/a` }, ['completion', '--test']);
  assert.deepEqual(api.paths(), ['/a']);
});

import { BARB_FLAGS, COMMANDS } from '../barb/flags.ts';
import { HURL_FLAGS } from '../hurl/flags.ts';
import { completedFlags, SHELLS, type CompletedFlag } from './words.ts';

const TAKES = { nothing: '', path: '--require-parameter --force-files', text: '--exclusive' };

const quoted = (text: string): string => `'${text.replace(/[\\']/g, '\\$&')}'`;

function flagLines(condition: string, { name, short, help, takes, words }: CompletedFlag): string[] {
  const parts = [
    `complete -c barb -n ${quoted(condition)} -l ${name}`,
    short && `-s ${short}`,
    TAKES[takes],
    help && `-d ${quoted(help)}`,
  ];
  const line = parts.filter(Boolean).join(' ');
  if (words.length === 0) return [line];
  const values = `-a ${quoted(words.join(' '))}`;
  // fish would offer the value of a switch only after an equals sign.
  return takes === 'nothing'
    ? [line, `complete -c barb -n '__fish_prev_arg_in --${name}' ${values}`]
    : [`${line} ${values}`];
}

export function fishScript(): string {
  const commands = Object.entries(COMMANDS).map(
    ([name, { help }]) =>
      `complete -c barb -n 'test (count (commandline -opc)) = 1' -a ${name} -d ${quoted(help)}`,
  );
  const flags = [
    ...completedFlags(BARB_FLAGS).flatMap((flag) =>
      flagLines('not __barb_runs hurl import completion', flag),
    ),
    ...completedFlags(HURL_FLAGS).flatMap((flag) => flagLines('__barb_runs hurl', flag)),
  ];
  return `# Completion for barb. Load it with: barb completion fish | source
function __barb_runs
    set -l words (commandline -opc)
    contains -- "$words[2]" $argv
end
${commands.join('\n')}
complete -c barb -n '__barb_runs completion' --no-files -a '${SHELLS.join(' ')}'
${flags.join('\n')}
`;
}

import { BARB_FLAGS, COMMANDS } from '../barb/flags.ts';
import type { FlagTable } from '../flags.ts';
import { HURL_FLAGS } from '../hurl/flags.ts';
import { completedFlags, SHELLS, spellingsOf, type CompletedFlag } from './words.ts';

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

function valueSpec({ takes, words }: CompletedFlag): string {
  if (takes === 'path') return ':path:_files';
  const offered = words.length > 0 ? `(${words.join(' ')})` : ' ';
  if (takes === 'text') return `:value:${offered}`;
  // Two colons make the value optional.
  return words.length > 0 ? `::value:${offered}` : '';
}

function flagSpecs(flag: CompletedFlag): string[] {
  const value = valueSpec(flag);
  const help = flag.help && `[${flag.help.replace(/[\\[\]]/g, '\\$&')}]`;
  return spellingsOf(flag).map((spelling) => {
    const equals = value && spelling.startsWith('--') ? '=' : '';
    return quoted(`${flag.repeats ? '*' : ''}${spelling}${equals}${help}${value}`);
  });
}

function argumentsCall(table: FlagTable): string {
  return ['_arguments -S', ...completedFlags(table).flatMap(flagSpecs), "'*:file:_files'"].join(
    ' \\\n        ',
  );
}

export const zshScript = (): string => `#compdef barb
# Completion for barb. Load it after compinit with: eval "$(barb completion zsh)"
_barb() {
  local command=
  local -a commands=(
${Object.entries(COMMANDS)
  .map(([name, { help }]) => `    ${quoted(`${name}:${help}`)}`)
  .join('\n')}
  )
  if ((CURRENT == 2)); then _describe command commands; else command=$words[2]; fi
  case $command in
    completion) ((CURRENT == 3)) && compadd ${SHELLS.join(' ')} ;;
    import) _files ;;
    hurl)
      ${argumentsCall(HURL_FLAGS)}
      ;;
    *)
      ${argumentsCall(BARB_FLAGS)}
      ;;
  esac
  ((compstate[nmatches] > 0))
}
# As a file in fpath, this script is itself the body of _barb.
if [[ $funcstack[1] == _barb ]]; then _barb "$@"; else compdef _barb barb; fi
`;

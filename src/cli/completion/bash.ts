import { BARB_FLAGS, COMMANDS } from '../barb/flags.ts';
import type { FlagTable } from '../flags.ts';
import { HURL_FLAGS } from '../hurl/flags.ts';
import { completedFlags, SHELLS, spellingsOf, type CompletedFlag } from './words.ts';

function valueBranch(flag: CompletedFlag): string[] {
  if (flag.takes !== 'text' && flag.words.length === 0) return [];
  const paths = flag.takes === 'text' ? ' paths=' : '';
  return [`        ${spellingsOf(flag).join('|')}) words='${flag.words.join(' ')}'${paths} ;;`];
}

function commandBranch(pattern: string, table: FlagTable): string {
  const flags = completedFlags(table);
  return `    ${pattern})
      case $previous in
${flags.flatMap(valueBranch).join('\n')}
      esac
      [[ $current == -* ]] && words='${flags.map(({ name }) => `--${name}`).join(' ')}'
      ;;`;
}

/** The script needs no bash-completion package, and keeps to the syntax of Bash 3.2, which macOS has. */
export const bashScript = (): string => `# Completion for barb. Load it with: eval "$(barb completion bash)"
_barb() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} words= paths=yes command= match
  # Bash splits --flag=value into three words.
  if [[ $current == = ]]; then
    current=
  elif [[ $previous == = ]]; then
    previous=\${COMP_WORDS[COMP_CWORD-2]}
  fi
  if ((COMP_CWORD == 1)); then words='${Object.keys(COMMANDS).join(' ')}'; else command=\${COMP_WORDS[1]}; fi
  case $command in
    completion) paths=; ((COMP_CWORD == 2)) && words='${SHELLS.join(' ')}' ;;
    import) [[ $current == -* ]] && words=--help ;;
${commandBranch('hurl', HURL_FLAGS)}
${commandBranch('*', BARB_FLAGS)}
  esac
  COMPREPLY=()
  while IFS= read -r match; do COMPREPLY+=("$match"); done < <(
    IFS=' ' compgen -W "$words" -- "$current"
    [[ $paths ]] && compgen -f -- "$current"
  )
  return 0
}
complete -o filenames -F _barb barb
`;

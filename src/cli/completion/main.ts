// `barb completion SHELL`. The scripts are made from the flag tables, so they cannot fall behind.
import { Problem } from '../../model/diagnostic.ts';
import { suggestOneOf } from '../../support/text.ts';
import { bashScript } from './bash.ts';
import { fishScript } from './fish.ts';
import { SHELLS, type Shell } from './words.ts';
import { zshScript } from './zsh.ts';

const SCRIPTS: Record<Shell, () => string> = { bash: bashScript, zsh: zshScript, fish: fishScript };

const HELP = `Usage: barb completion ${SHELLS.join('|')}

Prints a script that completes the commands and flags of barb. To load it in every new shell:

  bash   Add this line to ~/.bashrc:                  eval "$(barb completion bash)"
  zsh    Add this line to ~/.zshrc, after compinit:   eval "$(barb completion zsh)"
  fish   Add this line to ~/.config/fish/config.fish: barb completion fish | source
`;

/** Returns the exit code. */
export function runCompletion(args: string[]): number {
  if (args.includes('--help') || args.includes('-h')) {
    process.stdout.write(HELP);
    return 0;
  }
  const shell = SHELLS.find((name) => name === args[0]);
  if (!shell || args.length > 1) {
    const hint = suggestOneOf(shell ? '' : (args[0] ?? ''), SHELLS);
    throw new Problem('barb completion takes the name of one shell', { hint });
  }
  process.stdout.write(SCRIPTS[shell]());
  return 0;
}

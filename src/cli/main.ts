import { existsSync } from 'node:fs';
import { diagnose } from '../model/diagnostic.ts';
import { renderDiagnostic } from '../report/diagnostics.ts';
import { exitCodeOf } from './terminal.ts';

/** Earlier releases had no such command, so `barb completion` still runs a folder of that name. */
const asksForCompletion = ([command, shell = '']: string[]): boolean =>
  command === 'completion' && (/^(?:bash|zsh|fish)$/.test(shell) || !existsSync(command));

/** Returns the exit code. */
export async function runCommand(args: string[]): Promise<number> {
  try {
    if (args[0] === 'hurl') return await (await import('./hurl/main.ts')).runHurl(args.slice(1));
    if (args[0] === 'import') return await (await import('./import.ts')).runImport(args.slice(1));
    if (asksForCompletion(args)) return (await import('./completion/main.ts')).runCompletion(args.slice(1));
    return await (await import('./barb/main.ts')).runBarb(args);
  } catch (error) {
    // Only a mistake in the flags themselves gets here, and its message quotes no value.
    const diagnostic = diagnose(error, 'usage');
    process.stderr.write(`${renderDiagnostic(diagnostic)}\n`);
    return exitCodeOf([diagnostic]);
  }
}

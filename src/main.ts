// The bundle's root. dist/index.js and dist/cli.js each call one of these, and share every chunk.
import { finish } from './support/exit.ts';

export async function action(): Promise<void> {
  const { runAction } = await import('./action/main.ts');
  await finish(runAction(), process.stdout);
}

export async function cli(): Promise<void> {
  const { runCommand } = await import('./cli/main.ts');
  await finish(runCommand(process.argv.slice(2)), process.stdout, process.stderr);
}

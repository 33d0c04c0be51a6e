// Runs npm scripts at the same time, and prints the output of each in the order given. Fails if any of them does.
import { exec } from 'node:child_process';

const runs = process.argv.slice(2).map(
  (script) =>
    new Promise((resolve) => {
      exec(`npm run ${script}`, { maxBuffer: Infinity }, (error, stdout, stderr) =>
        resolve({ error, stdout, stderr }),
      );
    }),
);
for (const run of runs) {
  const { error, stdout, stderr } = await run;
  process.stdout.write(stdout + stderr);
  if (error) process.exitCode = 1;
}

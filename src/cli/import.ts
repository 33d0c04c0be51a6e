import { diagnose, Problem } from '../model/diagnostic.ts';
import { MAX_FILE_BYTES } from '../model/limits.ts';
import { Source } from '../model/source.ts';
import { renderDiagnostic } from '../report/diagnostics.ts';
import { inertLine } from '../report/plain-text.ts';
import { decodeFile } from '../support/charset.ts';
import { formatSize } from '../support/units.ts';
import { exitCodeOf, paletteFor } from './terminal.ts';
import { convertCurl } from '../curl-import/convert.ts';

const HELP = `Usage: barb import < command.txt > request.barb

Reads one curl command on standard input, for Bash or cmd, and prints a .barb file. Sends nothing.
A credential becomes a placeholder. Standard error says what to set, and what was not carried over.
`;

async function readCommand(): Promise<Source> {
  if (process.stdin.isTTY)
    process.stderr.write('Paste a curl command, then press Enter and Ctrl-D (on Windows, Ctrl-Z).\n');
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) {
      throw new Problem(`the command is larger than the limit of ${formatSize(MAX_FILE_BYTES)}`);
    }
    chunks.push(chunk);
  }
  return new Source('standard input', decodeFile(Buffer.concat(chunks)).replace(/\r\n?/g, '\n'));
}

/** Returns the exit code. */
export async function runImport(args: string[]): Promise<number> {
  if (args.includes('--help') || args.includes('-h')) {
    process.stdout.write(HELP);
    return 0;
  }
  if (args.some((argument) => argument !== '-')) {
    const hint = 'Give it the command on standard input: barb import < command.txt';
    throw new Problem('barb import takes no arguments', { hint });
  }
  const source = await readCommand();
  try {
    const { file, notes } = convertCurl(source.text);
    process.stdout.write(file);
    process.stderr.write(notes.map((note) => `note: ${inertLine(note)}\n`).join(''));
    return 0;
  } catch (error) {
    // The line itself is not shown, since it may hold a credential.
    const diagnostic = { ...diagnose(error, 'plan', source), source: undefined };
    process.stderr.write(`${renderDiagnostic(diagnostic, paletteFor(process.stderr, undefined))}\n`);
    return exitCodeOf([diagnostic]);
  }
}

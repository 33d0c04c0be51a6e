import { Problem } from '../model/diagnostic.ts';
import { readBashCommand } from './bash.ts';
import { isForCmd, readCmdCommand } from './cmd.ts';
import type { ShellContext } from './command.ts';
import { Placeholders } from './placeholders.ts';
import { readRequest } from './request.ts';
import { writeFile } from './write.ts';

export interface Conversion {
  file: string;
  notes: string[];
}

/** `text` has plain line ends. Throws a problem whose span is in it. */
export function convertCurl(text: string): Conversion {
  const nul = text.indexOf('\0');
  if (nul >= 0) throw new Problem('this is not text', { span: { start: nul, end: nul + 1 } });
  const context: ShellContext = { placeholders: new Placeholders(), notes: new Set() };
  const command = isForCmd(text) ? readCmdCommand(text, context) : readBashCommand(text, context);
  const { text: file, variables } = writeFile(readRequest(command, context), context);
  return { file, notes: [...variables, ...context.notes] };
}

import type { Content } from '../model/check.ts';
import type { Embedded, ParsedFile } from '../model/parsed-file.ts';
import { literalText, type Placeholder, type Template } from '../model/template.ts';
import type { Cursor } from './cursor.ts';
import type { Line } from './line.ts';

/** The parts of the check language that each format spells in its own way. */
export interface Dialect {
  /** Reads the placeholder at the cursor, if there is one. */
  readPlaceholder(cursor: Cursor): Placeholder | undefined;
  /** The value of a directive or a header line: text with placeholders. */
  readText(line: Line): Template;
  /** A JSONPath that is the value of a directive. */
  readJsonPath(line: Line): Template;
  /** Reads the multiline string at the cursor, if the format has them and there is one. */
  readMultiline?(cursor: Cursor): Content | undefined;
  /** Called for each argument in another language, such as jq, to set its placeholders' contexts or have it verified. */
  embed(language: Embedded['language'], template: Template): void;
  /** Characters that a backslash makes literal in a quoted string, besides the usual ones. */
  escapable: string;
  /** jq and JSON values, which Hurl's checks lack. */
  extendsChecks: boolean;
  parsed: ParsedFile;
}

/** Has the template verified before the run, unless its text depends on variables. */
export function verifyLater(parsed: ParsedFile, language: Embedded['language'], template: Template): void {
  const text = literalText(template);
  if (text !== undefined) parsed.embedded.push({ language, text, span: template.span });
}

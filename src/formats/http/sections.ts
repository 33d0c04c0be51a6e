// The requests of one file, and what they can take from it and from each other.
import type { Capture } from '../../model/check.ts';
import type { Problem } from '../../model/diagnostic.ts';
import type { ParsedFile, Section } from '../../model/parsed-file.ts';
import type { Span } from '../../model/source.ts';
import type { Block, Definition } from './blocks.ts';
import type { Environment } from './environment.ts';
import type { FileContext } from './file-context.ts';

export interface Request {
  block: Block;
  name?: string;
  /** Where its request line starts. */
  start: number;
  parsed: ParsedFile & { section: Section };
  /** The parts of it or of its response that other requests use, by their placeholder's text. */
  chained: Map<string, Capture>;
  /** Why it fails without being sent. */
  refusal?: Problem;
}

export interface FileScope {
  fileContext: FileContext;
  environment: Environment;
  /** In the order of the file. */
  definitions: ReadonlyMap<string, Definition[]>;
  requests: ReadonlyMap<string, Request[]>;
  /** For each name, the last request so far whose script or `set` line sets it. */
  setters: Map<string, Request>;
  /** The headers that scripts have set so far for the requests below them, by their capture's name. */
  globalHeaders: Map<string, string>;
  /** The names whose clash with the environment has been reported. */
  clashes: Set<string>;
}

/** Of several with one name, the nearest above the offset, or else the last. */
export function nearestAbove<Item>(
  items: Item[] | undefined,
  offset: number,
  startOf: (item: Item) => number,
): Item | undefined {
  return items?.findLast((item) => startOf(item) < offset) ?? items?.at(-1);
}

export function addNeed({ parsed: { section } }: Request, { parsed }: Request, span: Span): void {
  if (!section.needs.some((need) => need.parsed === parsed)) section.needs.push({ parsed, span });
}

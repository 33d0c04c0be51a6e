// Every format of request file. To add one, give it a folder and an entry here.
import type { Format } from '../model/format.ts';
import type { ParsedFile } from '../model/parsed-file.ts';
import { lazy } from '../support/lazy.ts';
import { BARB } from './barb/format.ts';
import { parseBarb } from './barb/parse.ts';
import type { FileContext } from './http/file-context.ts';
import { HTTP } from './http/format.ts';
import { HURL } from './hurl/format.ts';

export interface FileToParse {
  /** The path as users see it. */
  name: string;
  text: string;
  /** For a format that depends on other files or on the run's inputs. */
  fileContext(): Promise<FileContext>;
}

export interface RegisteredFormat {
  format: Format;
  /** Gives one result for each test in the file. Never throws: mistakes are in the diagnostics. */
  parse(file: FileToParse): Promise<ParsedFile[]>;
}

const hurlParser = lazy(() => import('./hurl/parse.ts'));
const httpParser = lazy(() => import('./http/parse.ts'));

async function parseHttp({ name, text, fileContext }: FileToParse): Promise<ParsedFile[]> {
  // A file in the .barb syntax may have any extension, and would otherwise be read as nothing but comments.
  if (/^#[A-Z]+\^/m.test(text)) return [parseBarb(name, text)];
  return (await httpParser()).parseHttp(name, text, await fileContext());
}

const FORMATS: [RegisteredFormat, ...RegisteredFormat[]] = [
  { format: BARB, parse: async ({ name, text }) => [parseBarb(name, text)] },
  { format: HURL, parse: async ({ name, text }) => [(await hurlParser()).parseHurl(name, text)] },
  { format: HTTP, parse: parseHttp },
];

function findByExtension(path: string): RegisteredFormat | undefined {
  const extension = path.slice(path.lastIndexOf('.')).toLowerCase();
  return FORMATS.find(({ format }) => format.extensions.includes(extension));
}

/** Any file but a .barb or .hurl file is read as `fallback`, if there is one. An unknown extension means .barb. */
export function formatOf(path: string, fallback?: Format): RegisteredFormat {
  const named = findByExtension(path);
  if (named?.format.isFoundInFolders) return named;
  return FORMATS.find(({ format }) => format === fallback) ?? named ?? FORMATS[0];
}

/** Whether naming the file's folder selects it. */
export const isRequestFile = (path: string): boolean =>
  findByExtension(path)?.format.isFoundInFolders ?? false;

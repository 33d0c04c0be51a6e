import type { ScriptError } from '../../model/scripts.ts';
import type { HttpFileSettings } from '../../model/settings.ts';
import type { Source } from '../../model/source.ts';

/** What a .http file depends on besides its own text. The loader provides it, because parsers do no I/O. */
export interface FileContext {
  settings: HttpFileSettings;
  /** The value that the run's inputs give to a name. */
  input(name: string): string | undefined;
  /** For `$processEnv` and `$env`. */
  processVariable(name: string): string | undefined;
  /** For `$dotenv`. */
  dotenvVariable(name: string): string | undefined;
  /** The path from the file's folder, or else from the working directory if only that one exists. */
  locate(path: string): string;
  /** Throws a problem if the file cannot be read. */
  read(path: string, charset?: string): Source;
  /** The nearest file of this name, in the file's folder or above it. The same file gives the same object. */
  findUpwards(name: string): Source | undefined;
  findSyntaxError(code: string): Promise<ScriptError | undefined>;
}

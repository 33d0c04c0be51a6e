import type { RequestOptions } from './options.ts';

/** What a file format needs from the engine. The engine reads these, and never asks which format it runs. */
export interface Format {
  /** In lower case, with the dot. */
  extensions: string[];
  /** Whether naming a folder selects the files of this format in it. */
  isFoundInFolders: boolean;
  /** The run's settings and a request's own options are laid over these. */
  defaultOptions: RequestOptions;

  /** What a line starts with in this format, for a hint that tells the user what to write. */
  prefixes: { directive: string; option: string };
  /** How to set a variable that is missing. `isInEnvironment` is true if the environment has that exact name. */
  unsetHint(name: string, isInEnvironment: boolean): string;
  /** How to say that an error status is the right answer, if not with a .barb check. */
  statusHint?(status: number): string;

  /** The environment variables that can set a variable. The first that exists wins. */
  environmentNames(name: string): string[];
  /** Whether an input such as `COUNT="2"` is text because of its quotes, or has the type that it spells. */
  quotedInputs: 'text' | 'typed';
  /** With `run`, later files of the format get a capture without declaring a dependency. */
  captureScope: 'run' | 'file';
  /** With `line-order`, a check above a capture sees the earlier value, and each retry starts afresh. */
  evaluation: 'line-order' | 'captures-first';
  /** Whether a placeholder may insert a list, an object or bytes. */
  placeholders: 'any-value' | 'scalars';

  /** With `file-root`, bodies and outputs stay in the file root, and option paths start at the working directory. */
  paths: 'from-file' | 'file-root';
  /** With `adapted`, a JSON body gets its Content-Type, and a multipart body gets CRLF line ends. */
  requestBody: 'adapted' | 'as-written';
  /** With `always`, a response that does not decompress fails the request even if no check reads it. */
  decoding: 'always' | 'on-demand';
  /** `lenient` also accepts the spellings from before RFC 9535. */
  jsonPath: 'rfc9535' | 'lenient';
}

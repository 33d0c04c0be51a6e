// What a .http file takes from around it: environment files, .env, scripts, and the run's inputs.
import { dirname, join, resolve } from 'node:path';
import type { FileContext } from '../formats/http/file-context.ts';
import { Problem } from '../model/diagnostic.ts';
import type { ScriptError } from '../model/scripts.ts';
import type { Settings } from '../model/settings.ts';
import { Source } from '../model/source.ts';
import { isVariableOfEnvironment } from '../model/variable.ts';
import { parseEnvFile } from '../settings/assignments.ts';
import { decodeAs, decodeFile } from '../support/charset.ts';
import { errorMessage } from '../support/errors.ts';
import { cached, lazy } from '../support/lazy.ts';
import { statOf } from './files/find.ts';
import { displayName, readSmallFile } from './files/read.ts';

/** What the files of one run share, so that each file is read once and each script is compiled once. */
class NearbyFiles {
  private readonly nearest = new Map<string, Source | undefined>();
  private readonly syntaxErrors = new Map<string, Promise<ScriptError | undefined>>();

  constructor(private readonly settings: Settings) {}

  read(path: string, charset?: string): Source {
    const name = displayName(path, this.settings.displayRoot);
    try {
      const bytes = readSmallFile(path);
      const text = charset ? decodeAs(bytes, charset.replace(/^utf(?=\d)/i, 'utf-')) : decodeFile(bytes);
      if (text === undefined) throw new Problem(`it is not ${charset} text`);
      return new Source(name, text.replaceAll('\r\n', '\n'));
    } catch (error) {
      throw new Problem(`cannot read ${name}: ${errorMessage(error)}`);
    }
  }

  /** The search ends at the root of the repository, because what is above it belongs to someone else. */
  findUpwards(folder: string, name: string): Source | undefined {
    const path = join(folder, name);
    return cached(this.nearest, path, () => {
      if (statOf(path)?.isFile()) return this.read(path);
      const isTop = folder === dirname(folder) || statOf(join(folder, '.git'));
      return isTop ? undefined : this.findUpwards(dirname(folder), name);
    });
  }

  findSyntaxError(code: string): Promise<ScriptError | undefined> {
    return cached(this.syntaxErrors, code, async () =>
      (await import('../scripting/engine.ts')).findSyntaxError(code),
    );
  }
}

const ofRun = new WeakMap<Settings, NearbyFiles>();

export function fileContextOf(folder: string, settings: Settings): FileContext {
  const { variables, fallbackVariables, environment, renewable, workingDirectory } = settings;
  const files = cached(ofRun, settings, () => new NearbyFiles(settings));
  const inProcess = (name: string): string | undefined =>
    isVariableOfEnvironment(name) && Object.hasOwn(environment, name) ? environment[name] : undefined;
  const dotenv = lazy(
    () => parseEnvFile(files.findUpwards(folder, '.env')?.text ?? '', inProcess).assignments,
  );
  const input = (name: string): string | undefined => {
    // A .env file that was only found belongs to the application, and must not replace what the request file says.
    const named = fallbackVariables.get(name);
    return (variables.get(name) ?? (named?.origin?.isNamed ? named : undefined))?.value;
  };
  return {
    settings: settings.httpFiles ?? { requests: [], writes: false },
    input: (name) => (name === renewable?.name ? '' : input(name)),
    processVariable: (name) =>
      variables.get(name)?.value ?? inProcess(name) ?? fallbackVariables.get(name)?.value,
    dotenvVariable: (name) =>
      input(name) ?? (dotenv().findLast((each) => each.name === name) ?? fallbackVariables.get(name))?.value,
    locate(path) {
      const candidates = [resolve(folder, path), resolve(workingDirectory, path)];
      return candidates.find((each) => statOf(each)) ?? resolve(folder, path);
    },
    read: (path, charset) => files.read(resolve(folder, path), charset),
    findUpwards: (name) => files.findUpwards(folder, name),
    findSyntaxError: (code) => files.findSyntaxError(code),
  };
}

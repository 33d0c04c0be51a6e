// The placeholders with a $ that read from outside the file, and those that we refuse.
import { isVariableOfEnvironment } from '../../model/variable.ts';
import { didYouMean } from '../../support/text.ts';
import type { FileScope } from './sections.ts';

interface Refusal {
  message: string;
  hint: string;
}

interface OutsideVariable {
  name: string;
  value: string;
  isPrivate: boolean;
}

const CLOUD_TOKEN = /^\$(?:aad|oidc|auth\.)/i;
const PROMPT = /^\$(?:prompt|input|password|pick)/i;

/** Undefined if the placeholder is not `$processEnv X`, `$env.X` or `$dotenv X`. */
export function readOutsideVariable(
  kind: string,
  written: string,
  { fileContext, environment }: FileScope,
): OutsideVariable | Refusal | undefined {
  const isDotenv = /^\$dotenv$/i.test(kind);
  const key = kind.startsWith('$env.') ? kind.slice('$env.'.length) : written;
  if (!isDotenv && !/^\$(?:processEnv$|env\.)/i.test(kind)) return undefined;
  // With a %, another variable holds the name.
  const name = key.startsWith('%')
    ? (fileContext.input(key.slice(1)) ?? environment.values.get(key.slice(1))?.text ?? key.slice(1))
    : key;
  const value = isDotenv ? fileContext.dotenvVariable(name) : fileContext.processVariable(name);
  if (value !== undefined) return { name, value, isPrivate: isDotenv };
  const hint = isDotenv
    ? 'Add it to a .env file beside this file or above it, or pass it as a variable.'
    : isVariableOfEnvironment(name)
      ? 'Export it, or pass it as a variable.'
      : "INPUT_ and ACTIONS_ variables hold the job's credentials, so request files cannot read them.";
  return { message: `the variable ${name} is not set`, hint };
}

export function refuseSystemVariable(name: string, written: string, known: string[]): Refusal {
  const passIt = 'Put it in a variable, as in @token = {{...}}, and pass that variable in the secrets input.';
  if (CLOUD_TOKEN.test(name)) return { message: `the cloud token ${name} is not supported`, hint: passIt };
  if (PROMPT.test(name)) return { message: `the prompt ${name} is not supported`, hint: passIt };
  if (name === '$shared')
    return { message: `the variable ${written} is not set`, hint: 'Add it to the $shared environment.' };
  const hint =
    didYouMean(name, [...known, '$processEnv', '$dotenv']) ??
    'Use a variable, or compute the value in a script.';
  return { message: `${name} is not supported`, hint };
}

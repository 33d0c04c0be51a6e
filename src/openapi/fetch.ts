// Finds the base and the spec that the inputs name.
import { resolve } from 'node:path';
import { ResponseBody } from '../assert/body.ts';
import { BARB } from '../formats/barb/format.ts';
import { CookieJar } from '../http/cookies.ts';
import { displayName } from '../load/files/read.ts';
import { Problem } from '../model/diagnostic.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import type { RunContext } from '../runner/context.ts';
import { get } from '../runner/internal-request.ts';
import { Variables } from '../runner/variables/variables.ts';
import { withForwardSlashes } from '../support/text.ts';
import { loadContract, type Contract, type DocumentSource } from './contract.ts';

export interface OpenedContract {
  contract: Contract;
  /** Then it is a server's text. */
  isFromUrl: boolean;
}

const isUrl = (text: string): boolean => /^https?:\/\//i.test(text);

function findBase({ base }: OpenApiSettings, { inputVariables }: RunContext): string {
  const variables = new Variables(inputVariables, BARB);
  const usual = (name: string): unknown => variables.get(name)?.value;
  const url = base
    ? inputVariables.renderInput('openapi-base', base)
    : String(usual('BASE_URL') || usual('DEPLOYMENT_URL') || '');
  if (isUrl(url) && URL.canParse(url)) return url;
  throw new Problem(
    url === ''
      ? 'openapi is set, but not where its operations live'
      : 'the base of the operations is not a URL',
    {
      actual: url || undefined,
      hint: 'Set the variable BASE_URL, or openapi-base, to a URL such as https://staging.example.com',
    },
  );
}

async function download(
  url: string,
  base: string,
  context: RunContext,
  signal: AbortSignal,
): Promise<DocumentSource> {
  const { inputVariables, settings } = context;
  const hasBaseOrigin = URL.canParse(url) && new URL(url).origin === new URL(base).origin;
  try {
    const headers = hasBaseOrigin ? inputVariables.headers() : [];
    const { response } = (await get({ url, headers, jar: new CookieJar() }, context, signal)).last;
    if (response.status >= 300) {
      throw new Problem(`the server answered ${response.status}`, { hint: 'Check the address in openapi.' });
    }
    const bytes = new ResponseBody(response, settings.maxBodyBytes).bytes();
    // Every fault names the spec, so credentials and the query are left out.
    const { origin, pathname } = new URL(url);
    return { kind: 'url', name: origin + pathname, bytes };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new Problem(`cannot fetch the OpenAPI spec ${url}: ${error.message}`, error.details);
  }
}

export async function openContract(
  openApi: OpenApiSettings,
  context: RunContext,
  signal: AbortSignal,
): Promise<OpenedContract> {
  const { workingDirectory, displayRoot } = context.settings;
  const base = findBase(openApi, context);
  const written = context.inputVariables.renderInput('openapi', openApi.document);
  const path = resolve(workingDirectory, withForwardSlashes(written));
  const isFromUrl = isUrl(written);
  const source: DocumentSource = isFromUrl
    ? await download(written, base, context, signal)
    : { kind: 'file', path, name: displayName(path, displayRoot) };
  return { contract: await loadContract(source, { base, exclude: openApi.exclude }), isFromUrl };
}

// Finds the base and the spec that the inputs name.
import { resolve } from 'node:path';
import { ResponseBody } from '../assert/body.ts';
import { BARB } from '../formats/barb/format.ts';
import { CookieJar } from '../http/cookies.ts';
import { displayName } from '../load/files/read.ts';
import { Problem } from '../model/diagnostic.ts';
import type { Exchange, Header } from '../model/exchange.ts';
import type { OpenApiSettings } from '../model/settings.ts';
import type { RunContext } from '../runner/context.ts';
import { get } from '../runner/internal-request.ts';
import { looksLikeSignIn } from '../runner/response/redirects.ts';
import type { Session } from '../runner/scheduling/session.ts';
import { Variables } from '../runner/variables/variables.ts';
import { withForwardSlashes } from '../support/text.ts';
import { HOW_TO_SIGN_IN } from './hints.ts';
import type { SpecSource } from './read.ts';
import { Spec } from './spec.ts';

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

function checkAnswer({ calls, last: { response, url } }: Exchange): void {
  const hint = `The spec needs a login that the server accepts. ${HOW_TO_SIGN_IN} A dry run does not run that file.`;
  const message = `the server answered ${response.status}`;
  if (calls.length > 1 && looksLikeSignIn(new URL(url)))
    throw new Problem('the request was redirected to a sign-in page', { hint });
  if (response.status === 401 || response.status === 403) throw new Problem(message, { hint });
  if (response.status >= 300) throw new Problem(message, { hint: 'Check the address in openapi.' });
}

/** Credentials go only to the base's origin, and the login's also to its own. Its shared headers win, as in a request file. */
function credentialsFor(
  url: string,
  base: string,
  { inputVariables }: RunContext,
  session: Session | undefined,
): { headers: Header[]; jar: CookieJar } {
  const isAt = (other: string): boolean =>
    URL.canParse(url) && URL.canParse(other) && new URL(url).origin === new URL(other).origin;
  const login = [base, ...(session?.origins ?? [])].some(isAt) ? session : undefined;
  const shared = [...(login?.headers.keys() ?? [])].map((header) => header.render());
  const names = new Set(shared.map(({ name }) => name.toLowerCase()));
  const others = isAt(base)
    ? inputVariables.headers().filter(({ name }) => !names.has(name.toLowerCase()))
    : [];
  return { headers: [...shared, ...others], jar: new CookieJar([...(login?.cookies.keys() ?? [])]) };
}

async function download(
  url: string,
  base: string,
  context: RunContext,
  session: Session | undefined,
  signal: AbortSignal,
): Promise<SpecSource> {
  try {
    const exchange = await get({ url, ...credentialsFor(url, base, context, session) }, context, signal);
    checkAnswer(exchange);
    const bytes = new ResponseBody(exchange.last.response, context.settings.maxBodyBytes).bytes();
    // Every finding names the spec, so credentials and the query are left out.
    const { origin, pathname } = new URL(url);
    return { kind: 'url', name: origin + pathname, url: new URL(exchange.last.url), bytes };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    throw new Problem(`cannot fetch the OpenAPI spec ${url}: ${error.message}`, error.details);
  }
}

/** `session` is that of the login in `openapi-needs`, since a server may show each user another spec. */
export async function openSpec(
  context: RunContext,
  session: Session | undefined,
  signal: AbortSignal,
): Promise<Spec> {
  const { workingDirectory, displayRoot } = context.settings;
  const openApi = context.settings.openApi as OpenApiSettings;
  const base = findBase(openApi, context);
  const written = context.inputVariables.renderInput('openapi', openApi.spec);
  const path = resolve(workingDirectory, withForwardSlashes(written));
  const source: SpecSource = isUrl(written)
    ? await download(written, base, context, session, signal)
    : { kind: 'file', path, name: displayName(path, displayRoot) };
  return new Spec(source, base, openApi);
}

// A login writes, but leaves nothing behind and tests nothing. No file says that it is one, so this goes by signs.
import type { Step } from '../model/plan.ts';
import type { Entry } from '../model/script.ts';
import { literalText } from '../model/template.ts';
import { namesASecret } from '../secrets/names.ts';

const LOGIN_URL =
  /\/(?:[\w-]*(?:log|sign)[-_]?(?:in|on)|auth|authenticate|token|sessions?)(?:\.\w+)?\/?(?:\?|$)/i;
const LOGIN_FILE = /(?:^|[/_.-])(?:log[-_]?in|sign[-_]?in|auth)\.\w+$/i;

function goesToLogin({ url }: Entry): boolean {
  return LOGIN_URL.test(url.parts.map((part) => (typeof part === 'string' ? part : '{}')).join(''));
}

function capturesSecret({ captures }: Entry): boolean {
  return captures.some(({ name, secret }) => secret || (name && namesASecret(literalText(name) ?? '')));
}

export function findLogins(steps: Step[]): Set<Step> {
  const sources = new Set(steps.flatMap((step) => step.sources));
  // One that names a record to a clean-up has made that record, whatever token came with it.
  const makers = new Set(steps.filter(({ script }) => script.cleanup).flatMap(recordProviders));
  const isLogin = (step: Step): boolean => {
    const { cleanup, entries, sharedHeaders, source } = step.script;
    // A read that no file builds on is a test, even of the login page.
    if (cleanup || (!sources.has(step) && entries.every(({ method }) => method === 'GET'))) return false;
    if (sharedHeaders.length > 0 || LOGIN_FILE.test(source.name)) return true;
    const telling = step.writes ? entries.filter(({ isRead }) => !isRead) : entries;
    return (
      telling.length > 0 &&
      telling.every((entry) => goesToLogin(entry) || (capturesSecret(entry) && !makers.has(step)))
    );
  };
  return new Set(steps.filter(isLogin));
}

/** The steps that tell this one what to act on. */
function recordProviders({ bindings }: Step): Step[] {
  return bindings.flatMap(({ providers, isCredential }) => (isCredential ? [] : providers));
}

// A login writes, but leaves nothing behind and tests nothing. No file says that it is one, so this goes by signs.
import type { PlanNode } from '../model/plan.ts';
import type { Entry } from '../model/parsed-file.ts';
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

export function findLogins(nodes: PlanNode[]): Set<PlanNode> {
  const sources = new Set(nodes.flatMap((node) => node.sources));
  // One that names a record to a clean-up has made that record, whatever token came with it.
  const makers = new Set(nodes.filter(({ parsed }) => parsed.cleanup).flatMap(recordProviders));
  const isLogin = (node: PlanNode): boolean => {
    const { cleanup, entries, sharedHeaders, source } = node.parsed;
    // A read that no file builds on is a test, even of the login page.
    if (cleanup || (!sources.has(node) && entries.every(({ method }) => method === 'GET'))) return false;
    if (sharedHeaders.length > 0 || LOGIN_FILE.test(source.name)) return true;
    const telling = node.writes ? entries.filter(({ isRead }) => !isRead) : entries;
    return (
      telling.length > 0 &&
      telling.every((entry) => goesToLogin(entry) || (capturesSecret(entry) && !makers.has(node)))
    );
  };
  return new Set(nodes.filter(isLogin));
}

/** The steps that tell this one what to act on. */
function recordProviders({ bindings }: PlanNode): PlanNode[] {
  return bindings.flatMap(({ providers, isCredential }) => (isCredential ? [] : providers));
}

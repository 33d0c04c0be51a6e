// The fallback for a login that has no `#@login` line. It looks at one request, and only if another uses its result.
import type { Entry } from '../model/parsed-file.ts';
import { cleanupTargets, type PlanNode } from '../model/plan.ts';
import { namesASecret } from '../secrets/names.ts';
import { cached } from '../support/lazy.ts';
import {
  namesCapturedBy,
  namesInPath,
  pathShape,
  placeholdersIn,
  recordBindings,
  sentAsCredentials,
} from './names.ts';

const SURE_LOGIN_PATH =
  /\/(?:(?:[\w-]*[-_])?(?:log|sign)[-_]?(?:in|on)|(?:o?auth2?|[\w-]*connect)\/token)(?:\.\w+)?$/i;
const LIKELY_LOGIN_PATH =
  /\/(?:[\w-]*(?:log|sign)[-_]?(?:in|on)|auth|authenticate|token|sessions?)(?:\.\w+)?$/i;
const LOGIN_FILE = /(?:^|[/_.-])(?:log[-_]?in|sign[-_]?in|auth)\.\w+$/i;

/** What other nodes take from a node. */
interface Usage {
  /** The captures that they send in headers such as Authorization. */
  credentials: Set<string>;
  /** The captures that they use in any other way. */
  values: Set<string>;
  /** The captures that tell a clean-up which record to remove. */
  cleanupIds: Set<string>;
  isCleanupTarget: boolean;
}

/** Whether the path leaves no doubt, as `/login` and `/oauth/token` do and `/sessions` does not. */
export const hasLoginPath = (entry: Entry): boolean => SURE_LOGIN_PATH.test(pathShape(entry));

function findUsage(nodes: PlanNode[]): Map<PlanNode, Usage> {
  const usage = new Map<PlanNode, Usage>();
  const usageOf = (node: PlanNode): Usage =>
    cached(usage, node, () => ({
      credentials: new Set(),
      values: new Set(),
      cleanupIds: new Set(),
      isCleanupTarget: false,
    }));
  for (const node of nodes) {
    const { testFile, parsed, needs, bindings } = node;
    // The sections below it get its cookies.
    if (testFile.isOpenApiLogin || (testFile.sections && testFile.sections.at(-1) !== testFile))
      usageOf(node);
    needs.forEach(usageOf);
    const sent = sentAsCredentials(
      bindings.length > 0 ? parsed.entries.flatMap(({ headers }) => headers) : [],
    );
    for (const { name, providers, isCredential } of bindings) {
      const isSent = isCredential && sent.has(name);
      for (const { credentials, values } of providers.map(usageOf)) (isSent ? credentials : values).add(name);
    }
    if (!parsed.cleanup) continue;
    for (const target of cleanupTargets(node)) usageOf(target).isCleanupTarget = true;
    for (const { name, providers } of recordBindings(node)) {
      for (const provider of providers) usageOf(provider).cleanupIds.add(name);
    }
  }
  return usage;
}

function guessIn(node: PlanNode, usage: Usage | undefined): Map<Entry, string> {
  const { entries, sharedHeaders, source, section } = node.parsed;
  const guesses = new Map<Entry, string>();
  const capturedIds = new Set([
    ...node.bindings.map(({ name }) => name),
    ...entries.flatMap(namesCapturedBy),
  ]);
  const credentials = new Set([
    ...(usage?.credentials ?? []),
    ...(usage ? sentAsCredentials(sharedHeaders) : []),
  ]);
  const values = new Set([...(usage?.values ?? []), ...entries.flatMap(namesInPath)]);
  const usedByLogins = new Set<string>();
  const writes = entries.filter(({ method }) => method !== 'GET');
  const isNamed = node.testFile.isOpenApiLogin || (usage && !section && LOGIN_FILE.test(source.name));
  const namedByFile = isNamed && writes.length <= 1 && (writes[0] ?? entries.at(-1));

  const findSign = (entry: Entry, captures: string[]): string | undefined => {
    const credential = captures.find((name) => credentials.has(name));
    if (credential) return `another request sends its ${credential} as a credential`;
    if (hasLoginPath(entry)) return 'its path looks like one';
    // The weaker signs do not count for a request that makes a record, as `POST /sessions` may for a conference.
    if (!entry.isRead && captures.some((name) => values.has(name) && !namesASecret(name))) return undefined;
    if (LIKELY_LOGIN_PATH.test(pathShape(entry))) return 'its path looks like one';
    if (entry === namedByFile)
      return node.testFile.isOpenApiLogin ? 'openapi-needs names it' : 'its file is named like one';
    return usage && entry.isRead && captures.some((name) => usedByLogins.has(name))
      ? 'it prepares the login below it'
      : undefined;
  };

  // From the last request up, so that what the later ones use is known.
  for (const entry of entries.toReversed()) {
    const captures = namesCapturedBy(entry);
    const isUsed = usage !== undefined || entry !== entries.at(-1);
    const sign = isUsed && entry.isLogin === undefined ? findSign(entry, captures) : undefined;
    const handlesRecord = (): boolean =>
      namesInPath(entry).some((name) => capturedIds.has(name)) ||
      captures.some((name) => usage?.cleanupIds.has(name));
    if (sign && !handlesRecord()) guesses.set(entry, sign);
    if (entry.isLogin || guesses.has(entry))
      for (const { name } of placeholdersIn(entry)) usedByLogins.add(name);
    for (const name of captures) credentials.delete(name);
    for (const name of sentAsCredentials(entry.headers)) credentials.add(name);
  }
  return guesses;
}

export function guessLogins(nodes: PlanNode[]): void {
  const usages = findUsage(nodes);
  for (const node of nodes) {
    const usage = usages.get(node);
    if (node.parsed.cleanup || usage?.isCleanupTarget || (!usage && node.parsed.entries.length < 2)) continue;
    const guesses = guessIn(node, usage);
    if (guesses.size > 0) node.guessedLogins = guesses;
  }
}

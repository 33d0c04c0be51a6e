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

/** How other nodes use a node's captures. */
interface Usage {
  /** They send these in headers such as Authorization. */
  credentials: Set<string>;
  /** They use these in any other way. */
  values: Set<string>;
  /** These tell a clean-up which record to remove. */
  cleanupIds: Set<string>;
}

/** Whether the path leaves no doubt, as `/login` and `/oauth/token` do and `/sessions` does not. */
export const hasLoginPath = (entry: Entry): boolean => SURE_LOGIN_PATH.test(pathShape(entry));

function findUsages(nodes: PlanNode[]): Map<PlanNode, Usage> {
  const usages = new Map<PlanNode, Usage>();
  const usageOf = (node: PlanNode): Usage =>
    cached(usages, node, () => ({ credentials: new Set(), values: new Set(), cleanupIds: new Set() }));
  for (const node of nodes.filter(({ bindings }) => bindings.length > 0)) {
    const { parsed, bindings } = node;
    const sent = sentAsCredentials(parsed.entries.flatMap(({ headers }) => headers));
    for (const { name, providers, isCredential } of bindings) {
      for (const { credentials, values } of providers.map(usageOf))
        (isCredential && sent.has(name) ? credentials : values).add(name);
    }
    for (const { name, providers } of parsed.cleanup ? recordBindings(node) : []) {
      for (const provider of providers) usageOf(provider).cleanupIds.add(name);
    }
  }
  return usages;
}

/** `isNeeded` is true if something outside the node depends on it. */
function guessIn(node: PlanNode, isNeeded: boolean, usage: Usage | undefined): Map<Entry, string> {
  const { entries, sharedHeaders, source, section } = node.parsed;
  const guesses = new Map<Entry, string>();
  const capturedIds = new Set([
    ...node.bindings.map(({ name }) => name),
    ...entries.flatMap(namesCapturedBy),
  ]);
  const credentials = new Set([
    ...(usage?.credentials ?? []),
    ...(isNeeded ? sentAsCredentials(sharedHeaders) : []),
  ]);
  const values = new Set([...(usage?.values ?? []), ...entries.flatMap(namesInPath)]);
  const usedByLogins = new Set<string>();
  const writes = entries.filter(({ method }) => method !== 'GET');
  const isNamed = node.testFile.isOpenApiLogin || (isNeeded && !section && LOGIN_FILE.test(source.name));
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
    return isNeeded && entry.isRead && captures.some((name) => usedByLogins.has(name))
      ? 'it prepares the login below it'
      : undefined;
  };

  // From the last request up, so that what the later ones use is known.
  for (const entry of entries.toReversed()) {
    const captures = namesCapturedBy(entry);
    const isUsed = isNeeded || entry !== entries.at(-1);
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
  const usages = findUsages(nodes);
  const sources = new Set(nodes.flatMap((node) => node.sources));
  const targets = new Set(nodes.flatMap(cleanupTargets));
  for (const node of nodes) {
    const { parsed, testFile } = node;
    // The sections below a section get its cookies.
    const isNeeded =
      sources.has(node) ||
      Boolean(testFile.isOpenApiLogin || (testFile.sections && testFile.sections.at(-1) !== testFile));
    if (parsed.cleanup || targets.has(node) || (!isNeeded && parsed.entries.length < 2)) continue;
    const guesses = guessIn(node, isNeeded, usages.get(node));
    if (guesses.size > 0) node.guessedLogins = guesses;
  }
}

// The one detector. It says what in a place may be secret, and why; policy.ts says what follows from that.
import type { Header } from '../model/exchange.ts';
import { compactJson, isJson, startsLikeJson } from '../support/json-text.ts';
import { nonEmptyLines } from '../support/text.ts';
import { findingAt, type Finding, type FindingFilter, type Label } from './finding.ts';
import { classifyValue } from './values.ts';
import type { NameClassifier } from './names.ts';
import type { ScanTarget } from './target.ts';
import { MIN_MASK_LENGTH } from './policy.ts';
import { findInHeader, isAuthorizationHeader, isCookieHeader, passwordOf } from './text/headers.ts';
import { findInSecretJson, findInText } from './text/scan.ts';

type TargetOf<Kind> = Extract<ScanTarget, { kind: Kind }>;

/** A shorter string in a secret's JSON, such as `en`, would be hidden everywhere. */
const MIN_PART_LENGTH = 8;

/** Masks and excerpts work by the line. A line that is only `}` is no secret. */
export function linesOf(finding: Finding): Finding[] {
  if (/^\S+$/.test(finding.value)) return [finding];
  const lines = nonEmptyLines(finding.value);
  const telling = lines.filter(
    (line) => lines.length === 1 || (line.length >= MIN_MASK_LENGTH && /\w/.test(line)),
  );
  return telling.map((value) => (value === finding.value ? finding : { ...finding, value }));
}

/** A value that is secret as a whole, and those of its parts that may be shown without the rest. */
function findInValue(value: string, label: Label, names: NameClassifier): Finding[] {
  const whole = value.trim();
  const named = names.policy.detects ? findInText(whole, names) : [];
  if (!startsLikeJson(whole) || !isJson(whole)) {
    const [credential] = findInHeader('Authorization', whole, names);
    const hasScheme = credential && /^(?:basic|bearer) \S+$/i.test(whole);
    const inner = hasScheme ? [{ ...credential, name: label.name }] : named;
    return [findingAt(0, whole, label), ...inner];
  }
  const isSure = label.confidence === 'declared' || label.confidence === 'certain';
  const parts = findInSecretJson(whole, label.name, names)
    .filter((part) =>
      isSure ? part.value.length >= MIN_PART_LENGTH : classifyValue(part.value) === 'opaque',
    )
    .map((part): Finding => ({ ...part, confidence: 'likely', isPart: true }));
  // `[]`, and a session that is `{"active":true}`, hold nothing to hide.
  const isSecret = isSure ? /\w/.test(whole) : parts.length > 0;
  return [...(isSecret ? [findingAt(0, compactJson(whole), label)] : []), ...named, ...parts];
}

function findInVariable(
  { name, value }: TargetOf<'variable'>,
  names: NameClassifier,
  isWanted?: FindingFilter,
): Finding[] {
  const label = names.ofVariable(name);
  return label ? findInValue(value, label, names) : findInText(value, names, isWanted);
}

function findInHeaders(headers: readonly Header[], names: NameClassifier): Finding[] {
  return headers.flatMap(({ name, value }) => findSecrets({ kind: 'header', name, value }, names));
}

function findInRequest(
  { url, headers, options, body }: TargetOf<'request'>,
  names: NameClassifier,
): Finding[] {
  const { user, proxy, certPassword } = options ?? {};
  const passwords = [user && passwordOf(user), certPassword].flatMap((password) =>
    password ? [findingAt(0, password, { name: 'PASSWORD', confidence: 'certain' })] : [],
  );
  const texts = [url, proxy && (proxy.includes('://') ? proxy : `//${proxy}`), body];
  const inTexts = texts.flatMap((text) => (text ? findInText(text, names) : []));
  return [...passwords, ...findInHeaders(headers ?? [], names), ...inTexts];
}

function findInResponse(
  target: TargetOf<'response'>,
  names: NameClassifier,
  isWanted?: FindingFilter,
): Finding[] {
  const { calls, preview, quotes } = target;
  const inHeaders = calls.flatMap(({ response }) => findInHeaders(response.headers, names));
  return inHeaders.concat(findInText(quotes.length > 0 ? target.wholeBody() : preview, names, isWanted));
}

export function findSecrets(target: ScanTarget, names: NameClassifier, isWanted?: FindingFilter): Finding[] {
  if (target.kind === 'declared')
    return findInValue(target.value, { name: target.name ?? 'SECRET', confidence: 'declared' }, names);
  if (!names.policy.detects) return [];
  switch (target.kind) {
    case 'variable':
      return findInVariable(target, names, isWanted);
    case 'unused': {
      // `mask: '*'` does not mean PATH and HOME.
      const label = names.ofField(target.name);
      return label ? findInValue(target.value, label, names) : findInText(target.value, names);
    }
    case 'output':
      return findInText(target.value, names);
    case 'text':
      return findInText(target.text, names);
    case 'header': {
      const credentials = findInHeader(target.name, target.value, names);
      const isRead = isCookieHeader(target.name) || isAuthorizationHeader(target.name);
      return isRead && credentials.length > 0
        ? credentials
        : credentials.concat(findInText(target.value, names));
    }
    case 'request':
      return findInRequest(target, names);
    case 'response':
      return findInResponse(target, names, isWanted);
  }
}

// Finds the possible secrets in a target. policy.ts decides what to do with them.
import type { Header } from '../model/exchange.ts';
import { compactJson, isJson, startsLikeJson } from '../support/json-text.ts';
import { findingAt, type Finding, type FindingFilter, type Label } from './finding.ts';
import type { NameClassifier } from './names.ts';
import type { ScanTarget, TargetOf } from './target.ts';
import { findInHeader, passwordOf } from './text/headers.ts';
import { findInSecretJson, findInText } from './text/scan.ts';
import { looksSecret } from './values.ts';

/** A shorter string in a secret's JSON, such as `en`, would be hidden everywhere. */
const MIN_PART_LENGTH = 8;

/** Finds a value that has a label, and those of its parts that could be shown without the rest. */
function findInValue(value: string, label: Label | undefined, names: NameClassifier): Finding[] {
  const whole = value.trim();
  const inside = names.policy.detects ? findInText(whole, names) : [];
  if (!label) return inside;
  const credential = /^(?:basic|bearer) (\S+)$/i.exec(whole)?.[1];
  if (credential)
    return [findingAt(0, whole, label), findingAt(0, credential, { ...label, confidence: 'strong' })];
  if (!startsLikeJson(whole) || !isJson(whole)) return [findingAt(0, whole, label), ...inside];
  const isWeak = label.confidence === 'weak';
  const parts = findInSecretJson(whole, isWeak ? label : { ...label, confidence: 'strong' }, names)
    .filter((part) => (isWeak ? looksSecret(part.value) : part.value.length >= MIN_PART_LENGTH))
    .map((part) => ({ ...part, isPart: true }));
  // There is nothing to hide in `[]`, or in a session that is `{"active":true}`.
  const isSecret = isWeak ? parts.length > 0 : /\w/.test(whole);
  return [...(isSecret ? [findingAt(0, compactJson(whole), label)] : []), ...inside, ...parts];
}

function findInWholeHeader({ name, value }: Header, names: NameClassifier): Finding[] {
  const credentials = findInHeader(name, value, names);
  const isDone = credentials.length > 0 && /cookie$|authorization$/i.test(name);
  return isDone ? credentials : credentials.concat(findInText(value, names));
}

function findInRequest(request: TargetOf<'request'>, names: NameClassifier): Finding[] {
  const { url, headers = [], options = {}, body } = request;
  const { user, proxy, certPassword } = options;
  const findings: Finding[] = [];
  for (const password of [user && passwordOf(user), certPassword])
    if (password) findings.push(findingAt(0, password, { name: 'PASSWORD', confidence: 'strong' }));
  for (const header of headers) findings.push(...findInWholeHeader(header, names));
  for (const text of [url, proxy && (proxy.includes('://') ? proxy : `//${proxy}`), body])
    if (text) findings.push(...findInText(text, names));
  return findings;
}

function findInResponse(
  target: TargetOf<'response'>,
  names: NameClassifier,
  isWanted?: FindingFilter,
): Finding[] {
  const findings: Finding[] = [];
  for (const { response } of target.calls)
    for (const header of response.headers) findings.push(...findInWholeHeader(header, names));
  const body = target.quotes.length > 0 ? target.wholeBody() : target.preview;
  return findings.concat(findInText(body, names, isWanted));
}

export function findSecrets(target: ScanTarget, names: NameClassifier, isWanted?: FindingFilter): Finding[] {
  if (target.kind === 'declared') {
    const label: Label = { name: target.name ?? 'SECRET', confidence: 'declared', inherited: 'strong' };
    return findInValue(target.value, label, names);
  }
  if (!names.policy.detects) return [];
  switch (target.kind) {
    case 'variable': {
      const label = names.ofVariable(target.name);
      return label ? findInValue(target.value, label, names) : findInText(target.value, names, isWanted);
    }
    case 'unused':
      // `mask: '*'` does not mean PATH and HOME, so this is labelled like a field.
      return findInValue(target.value, names.ofField(target.name), names);
    case 'private': {
      const { name, value } = target;
      const fallback: Label = { name, confidence: 'weak', inherited: 'weak' };
      return findInValue(
        value,
        names.isUnmasked(name) ? undefined : (names.ofField(name) ?? fallback),
        names,
      );
    }
    case 'output':
      return findInText(target.value, names);
    case 'text':
      return findInText(target.text, names);
    case 'header':
      return findInWholeHeader(target, names);
    case 'request':
      return findInRequest(target, names);
    case 'response':
      return findInResponse(target, names, isWanted);
  }
}

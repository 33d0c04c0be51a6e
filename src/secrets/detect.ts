// The one detector. It says what in a place may be secret, and why; policy.ts says what follows from that.
import type { Header } from '../model/exchange.ts';
import { compactJson, isJson, startsLikeJson } from '../support/json-text.ts';
import { nonEmptyLines } from '../support/text.ts';
import { findingAt, type Finding, type FindingFilter, type Label } from './finding.ts';
import { lookOf } from './looks.ts';
import type { Names } from './names.ts';
import type { Place } from './place.ts';
import { SHORTEST_MASK } from './policy.ts';
import { findInHeader, isAuthorizationHeader, isCookieHeader, passwordOf } from './text/headers.ts';
import { findInSecretJson, findInText } from './text/scan.ts';

type PlaceOf<Kind> = Extract<Place, { kind: Kind }>;

/** A shorter string in a secret's JSON, such as `en`, would be hidden everywhere. */
const SHORTEST_PART = 8;

/** Masks and excerpts work by the line. A line that is only `}` is no secret. */
export function linesOf(finding: Finding): Finding[] {
  if (/^\S+$/.test(finding.value)) return [finding];
  const lines = nonEmptyLines(finding.value);
  const telling = lines.filter(
    (line) => lines.length === 1 || (line.length >= SHORTEST_MASK && /\w/.test(line)),
  );
  return telling.map((value) => (value === finding.value ? finding : { ...finding, value }));
}

/** A value that is secret as a whole, and those of its parts that may be shown without the rest. */
function findInValue(value: string, label: Label, names: Names): Finding[] {
  const whole = value.trim();
  const named = names.policy.detects ? findInText(whole, names) : [];
  if (!startsLikeJson(whole) || !isJson(whole)) {
    const [credential] = findInHeader('Authorization', whole, names);
    const hasScheme = credential && /^(?:basic|bearer) \S+$/i.test(whole);
    const inner = hasScheme ? [{ ...credential, name: label.name }] : named;
    return [findingAt(0, whole, label), ...inner];
  }
  const isSure = label.evidence === 'declared' || label.evidence === 'certain';
  const parts = findInSecretJson(whole, label.name, names)
    .filter((part) => (isSure ? part.value.length >= SHORTEST_PART : lookOf(part.value) === 'opaque'))
    .map((part): Finding => ({ ...part, evidence: 'likely', isPart: true }));
  // `[]`, and a session that is `{"active":true}`, hold nothing to hide.
  const isSecret = isSure ? /\w/.test(whole) : parts.length > 0;
  return [...(isSecret ? [findingAt(0, compactJson(whole), label)] : []), ...named, ...parts];
}

function findInVariable(
  { name, value }: PlaceOf<'variable'>,
  names: Names,
  isWanted?: FindingFilter,
): Finding[] {
  const label = names.ofVariable(name);
  return label ? findInValue(value, label, names) : findInText(value, names, isWanted);
}

function findInHeaders(headers: readonly Header[], names: Names): Finding[] {
  return headers.flatMap(({ name, value }) => findSecrets({ kind: 'header', name, value }, names));
}

function findInRequest({ url, headers, options, body }: PlaceOf<'request'>, names: Names): Finding[] {
  const { user, proxy, certPassword } = options ?? {};
  const passwords = [user && passwordOf(user), certPassword].flatMap((password) =>
    password ? [findingAt(0, password, { name: 'PASSWORD', evidence: 'certain' })] : [],
  );
  const texts = [url, proxy && (proxy.includes('://') ? proxy : `//${proxy}`), body];
  const inTexts = texts.flatMap((text) => (text ? findInText(text, names) : []));
  return [...passwords, ...findInHeaders(headers ?? [], names), ...inTexts];
}

function findInResponse(place: PlaceOf<'response'>, names: Names, isWanted?: FindingFilter): Finding[] {
  const { calls, preview, quotes } = place;
  const inHeaders = calls.flatMap(({ response }) => findInHeaders(response.headers, names));
  return inHeaders.concat(findInText(quotes.length > 0 ? place.wholeBody() : preview, names, isWanted));
}

export function findSecrets(place: Place, names: Names, isWanted?: FindingFilter): Finding[] {
  if (place.kind === 'declared')
    return findInValue(place.value, { name: place.name ?? 'SECRET', evidence: 'declared' }, names);
  if (!names.policy.detects) return [];
  switch (place.kind) {
    case 'variable':
      return findInVariable(place, names, isWanted);
    case 'unused': {
      // `mask: '*'` does not mean PATH and HOME.
      const label = names.ofField(place.name);
      return label ? findInValue(place.value, label, names) : findInText(place.value, names);
    }
    case 'output':
      return findInText(place.value, names);
    case 'text':
      return findInText(place.text, names);
    case 'header': {
      const credentials = findInHeader(place.name, place.value, names);
      const isRead = isCookieHeader(place.name) || isAuthorizationHeader(place.name);
      return isRead && credentials.length > 0
        ? credentials
        : credentials.concat(findInText(place.value, names));
    }
    case 'request':
      return findInRequest(place, names);
    case 'response':
      return findInResponse(place, names, isWanted);
  }
}

// Finds secrets in text by their name or shape, when nobody has said that they are secret.
import { endOfJsonValue } from '../support/json-text.ts';
import { percentDecode } from '../support/text.ts';

export interface FoundSecret {
  start: number;
  end: number;
  name?: string;
  /** What the range spells once unescaped. Undefined for a whole JSON object or list. */
  value?: string;
}

type NameTest = (name: string) => boolean;

export interface SecretNames {
  isSecretField: NameTest;
  /** A quick first test, since most text has no such name. */
  mayAppearIn(text: string): boolean;
}

const JWT = /eyJ[\w-]{7,}\.[\w-]{2,}(?:\.[\w-]*){1,3}|eyJ[\w.-]{7,}(?=…)|eyJ[\w-]*/g;

/** In a source line, where it says more than `***` would. */
const PLACEHOLDER = /^"?\{\{? ?[\w-]+(?::-[^{}]*)? ?\}\}?"?$/;

/** `name=value` in a URL or form, `<name>value<` in XML, an HTML input, and a header line. */
const NAMED_VALUES = [
  /(?:^|[?&;#])(?<name>[\w.%[\]-]{1,100})=(?<value>[^\s&#;"'<>\\]+)/dg,
  /<(?:[\w.-]{1,50}:)?(?<name>[\w.-]{1,100})(?: [^<>]{0,200})?>(?<value>[^<]+)(?:<\/|$)/dg,
  /name=["'](?<name>[\w.-]{1,100})["'][^<>]{0,200}? (?:value|content)=["'](?<value>[^"'<>]+)/dg,
  /\b(?<name>authorization): *(?:(?:basic|bearer|token) +)?(?!basic |bearer |token )(?<value>[^\s{"'<\\]{4,})/dgi,
  /(?:^|# ?)(?<name>[A-Za-z][\w-]{0,100}): (?!basic |bearer |token )(?<value>[^\s{"]{4,})(?=$|")/dgim,
];

export function findJwts(text: string): FoundSecret[] {
  if (!text.includes('eyJ')) return [];
  return [...text.matchAll(JWT)]
    .filter(({ 0: value, index }) => value.includes('.') || text[index + value.length] === '…')
    .map(({ 0: value, index }) => ({ start: index, end: index + value.length, value }));
}

function unescapeJson(quoted: string): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    return quoted.slice(1);
  }
}

function* findJsonFields(text: string, isSecret: NameTest): Generator<FoundSecret> {
  let endOfCollection = 0;
  // The second form is JSON inside a JSON string, as in a request that an API echoes.
  for (const key of text.matchAll(/"([^"\\\n]{1,200})(?:"\s*:\s*|\\"\s*:\s*\\"([^"\\]+))/g)) {
    const [all, name = '', nested] = key;
    if (!isSecret(name)) continue;
    const start = key.index + all.length;
    if (nested !== undefined) {
      yield { start: start - nested.length, end: start, name, value: nested };
      continue;
    }
    const isCollection = text[start] === '{' || text[start] === '[';
    if (isCollection && start < endOfCollection) continue;
    const end = endOfJsonValue(text, start);
    const written = text.slice(start, end);
    if (isCollection) endOfCollection = end;
    if (/^(?:true|false|null|""|\{\s*\}|\[\s*\]|)$/.test(written) || PLACEHOLDER.test(written)) continue;
    if (!written.startsWith('"')) yield { start, end, name, value: isCollection ? undefined : written };
    else
      yield {
        start: start + 1,
        end: written.endsWith('"') ? end - 1 : end,
        name,
        value: unescapeJson(written),
      };
  }
}

export function findNamedSecrets(text: string, names: SecretNames): Iterable<FoundSecret> {
  return names.mayAppearIn(text) ? findAllNamed(text, names.isSecretField) : [];
}

function* findAllNamed(text: string, isSecret: NameTest): Generator<FoundSecret> {
  yield* findJsonFields(text, isSecret);
  for (const pattern of NAMED_VALUES) {
    for (const { groups: { name = '', value = '' } = {}, indices } of text.matchAll(pattern)) {
      const [start = 0, end = 0] = indices?.groups?.value ?? [];
      if (isSecret(name) && value.trim() !== '' && !PLACEHOLDER.test(value))
        yield { start, end, name, value: percentDecode(value) };
    }
  }
}

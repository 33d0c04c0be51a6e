// Works on JSON as text, so that digits, key order and a body that was cut short all survive.

export type JsonToken = 'key' | 'string' | 'number' | 'boolean' | 'null' | 'sign';
export type JsonPainter = (text: string, token: JsonToken) => string;

const DEEPEST_INDENT = 40;

/** The index after the string that opens at `start`, or the text's length if it never closes. */
export function endOfJsonString(text: string, start: number): number {
  for (let quote = text.indexOf('"', start + 1); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return text.length;
}

/** The index after the value that starts at `start`. */
export function endOfJsonValue(text: string, start: number): number {
  if (text[start] === '"') return endOfJsonString(text, start);
  if (text[start] !== '{' && text[start] !== '[') {
    const word = /[^\s,:"{}[\]]*/y;
    word.lastIndex = start;
    return start + (word.exec(text)?.[0].length ?? 0);
  }
  for (let at = start, depth = 0; at < text.length; at++) {
    const sign = text[at];
    if (sign === '"') at = endOfJsonString(text, at) - 1;
    else if (sign === '{' || sign === '[') depth++;
    else if (sign === '}' || sign === ']') depth--;
    if (depth === 0) return at + 1;
  }
  return text.length;
}

export function isNestedDeeperThan(text: string, limit: number): boolean {
  if (text.length <= limit) return false;
  for (let at = 0, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfJsonString(text, at) - 1;
    else if (code === 0x7d || code === 0x5d) depth--;
    else if (code === 0x7b || code === 0x5b) depth++;
    if (depth > limit) return true;
  }
  return false;
}

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

export function startsLikeJson(text: string): boolean {
  return /^\s*(?:\{\s*["}]|\[\s*(?:["{[\]\d-]|true|false|null))/.test(text);
}

function* tokens(text: string): Generator<string> {
  for (let at = 0; at < text.length;) {
    const sign = text.charAt(at);
    const end = '{}[],:'.includes(sign) ? at + 1 : Math.max(at + 1, endOfJsonValue(text, at));
    if (sign.trim() !== '') yield text.slice(at, end);
    at = end;
  }
}

export function compactJson(text: string): string {
  return [...tokens(text)].join('');
}

function kindOf(token: string, next: string): JsonToken {
  if (token.startsWith('"')) return next === ':' ? 'key' : 'string';
  if (token === 'true' || token === 'false') return 'boolean';
  return token === 'null' ? 'null' : 'number';
}

export function indentJson(text: string, paint: JsonPainter = (token: string): string => token): string {
  const all = [...tokens(text)];
  let depth = 0;
  const newLine = (): string => '\n' + '  '.repeat(Math.max(0, Math.min(depth, DEEPEST_INDENT)));
  let indented = '';
  for (let index = 0; index < all.length; index++) {
    const token = all[index] ?? '';
    const next = all[index + 1] ?? '';
    if (token + next === '{}' || token + next === '[]') {
      indented += paint(token + next, 'sign');
      index++;
    } else if (token === '{' || token === '[') {
      depth++;
      indented += paint(token, 'sign') + newLine();
    } else if (token === '}' || token === ']') {
      depth--;
      indented += newLine() + paint(token, 'sign');
    } else if (token === ',') indented += paint(token, 'sign') + newLine();
    else if (token === ':') indented += paint(token, 'sign') + ' ';
    else indented += paint(token, kindOf(token, next));
  }
  return indented;
}

// Text from a response is shown, never obeyed: not by a terminal, and not by the runner that reads the log.

const CONTROLS =
  /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff\ud800-\udfff]/gu;

/** Spells out control characters, which can drive a terminal and which XML cannot hold. */
export function visible(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replaceAll('\r\n', '\n').replace(CONTROLS, (sign) => {
    const code = sign.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}

/** Also breaks workflow commands: `::` at the start of a line, and `##[` anywhere. */
export function inert(text: string): string {
  return visible(text)
    .replaceAll('##[', '##\\[')
    .replace(/^([^\S\n]*)::/gm, '$1\\::');
}

export function oneLine(text: string): string {
  return text.replace(/[\r\n]+/g, ' ');
}

export const inertLine = (text: string): string => inert(oneLine(text));

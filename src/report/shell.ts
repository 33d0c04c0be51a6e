/** Literal text, or the name of an environment variable that stands for a secret. */
export type WordPart = string | { variable: string };

const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', "'": "\\'", '\\': '\\\\' };

function quote(text: string): string {
  if (!/[\0-\x1f\x7f']/.test(text)) return `'${text}'`;
  const escape = (sign: string): string =>
    ESCAPES[sign] ?? `\\x${sign.charCodeAt(0).toString(16).padStart(2, '0')}`;
  return `$'${text.replace(/[\0-\x1f\x7f'\\]/g, escape)}'`;
}

/** A command for Bash or zsh. `split` may cut an argument into text and variables. */
export function curlCommand(
  curlArguments: string[],
  split: (argument: string, flag: string | undefined) => WordPart[] = (argument: string): WordPart[] => [
    argument,
  ],
): string {
  const words = curlArguments.map((argument, index) => {
    const flag = curlArguments[index - 1];
    if (/^--[a-z\d.-]+$/.test(argument) || (flag === '--request' && /^[A-Z]+$/.test(argument)))
      return argument;
    const parts = split(argument, flag).filter((part) => part !== '');
    if (/^--(?:cacert|cert|key)$/.test(flag ?? '') && parts[0] === argument && /^[\w./-]+$/.test(argument))
      return argument;
    return (
      parts.map((part) => (typeof part === 'string' ? quote(part) : `"$${part.variable}"`)).join('') || "''"
    );
  });
  return ['curl', ...words].join(' ');
}

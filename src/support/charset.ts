import { isUtf8 } from 'node:buffer';

// Bytes 0x80 to 0x9f. Some Node releases decode this code page as Latin-1, which lacks them.
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function decodeWindows1252(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

export function isKnownCharset(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

/** Undefined when the bytes are not valid in that charset, unless `lenient`. */
export function decodeAs(bytes: Buffer, label: string, lenient: boolean = false): string | undefined {
  if (label === 'utf-8')
    return lenient || isUtf8(bytes) ? bytes.toString().replace(/^\ufeff/, '') : undefined;
  try {
    const decoder = new TextDecoder(label, { fatal: !lenient });
    return decoder.encoding === 'windows-1252' ? decodeWindows1252(bytes) : decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

export function charsetOfByteOrderMark(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 'utf-8' : undefined;
}

/** The standard asks for the first 1,024 bytes, but browsers read on, and pages rely on it. */
const MARKUP_HEAD_BYTES = 16 * 2 ** 10;
const XML_DECLARATION = /^\s*<\?xml\s[^<>]*?encoding\s*=\s*["']([\w.:-]+)/;
const META_CHARSET = /<meta[\s/][^<>]*?charset\s*=[\s"']*([\w.:-]+)/i;
const ESCAPE = 0x1b;

/** The charset that an HTML or XML document declares in its own text. */
export function charsetOfMarkup(bytes: Buffer): string | undefined {
  const start = bytes.toString('latin1', 0, 4);
  if (start === '<\0?\0') return 'utf-16le';
  if (start === '\0<\0?') return 'utf-16be';
  // Other text is almost never valid UTF-8, while stale declarations are common. ISO-2022-JP is ASCII with escapes.
  if (isUtf8(bytes) && !bytes.includes(ESCAPE)) return undefined;
  const head = bytes.toString('latin1', 0, MARKUP_HEAD_BYTES);
  if (!/^\s*</.test(head)) return undefined;
  const declaration =
    XML_DECLARATION.exec(head) ?? META_CHARSET.exec(head.replace(/<!--[^]*?(?:-->|$)/g, ''));
  const label = declaration?.[1]?.toLowerCase();
  // A declaration that could be read as ASCII is not in UTF-16.
  return label?.startsWith('utf-16') ? undefined : label;
}

/** Text with no declared charset: UTF-8 if it can be, else the code page that Windows editors use. */
export function decodeUndeclared(bytes: Buffer): string {
  return decodeAs(bytes, 'utf-8') ?? decodeWindows1252(bytes);
}

function charsetOfFile(bytes: Buffer): string | undefined {
  // Without a mark, UTF-16 still shows in the zero byte of its first, ASCII, character.
  const unmarked = bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0 ? 'utf-16be' : undefined;
  return charsetOfByteOrderMark(bytes) ?? unmarked;
}

/** The first line that was probably misread: Windows-1252 has few accents in a row, and no UTF-8 pairs. */
export function findMisreadLine(bytes: Buffer): number | undefined {
  if (isUtf8(bytes) || charsetOfFile(bytes)?.startsWith('utf-16')) return undefined;
  const text = bytes.toString('latin1');
  const at = text.search(/[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]/);
  return at < 0 ? undefined : text.slice(0, at).split('\n').length;
}

/** A text file, however an editor or PowerShell saved it. */
export function decodeFile(bytes: Buffer): string {
  const charset = charsetOfFile(bytes);
  const text = (charset && decodeAs(bytes, charset, true)) ?? decodeUndeclared(bytes);
  return text.replace(/^\ufeff+/, '');
}

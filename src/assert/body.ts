import type { Document } from '@xmldom/xmldom';
import { decompress } from '../http/decompress.ts';
import { Problem } from '../model/diagnostic.ts';
import { headerTokens, headerValue, type Response } from '../model/exchange.ts';
import { JsonDocument } from '../model/json-document.ts';
import { charsetOfByteOrderMark, charsetOfMarkup, decodeAs, isKnownCharset } from '../support/charset.ts';
import { CUT_MARK, excerpt } from '../support/text.ts';
import { formatSize } from '../support/units.ts';

function attempt<Result>(make: () => Result): Result | Error {
  try {
    return make();
  } catch (error) {
    return error as Error;
  }
}

/** Throws a copy, since each check gives the problem its own place. */
function unwrap<Result>(result: Result | Error): Result {
  if (result instanceof Problem) throw new Problem(result.message, { ...result.details });
  if (result instanceof Error) throw result;
  return result;
}

/** A response's body as bytes, text, JSON or markup, each made at most once and only when asked for. */
export class ResponseBody {
  /** Failures are kept too, so that ten checks do not decode a bad body ten times. */
  private readonly cache: { bytes?: Buffer | Error; text?: string | Error; json?: JsonDocument | Error } = {};
  private markupDocument: Promise<Document | undefined> | undefined;

  constructor(
    private readonly response: Response,
    private readonly maxBytes: number,
    /** As in Hurl, only the header names a charset, and an unknown Content-Encoding fails. */
    private readonly strict: boolean = false,
  ) {}

  get contentType(): string {
    return headerValue(this.response.headers, 'content-type') ?? '';
  }

  bytes(): Buffer {
    this.cache.bytes ??= attempt(() => this.readBytes());
    return unwrap(this.cache.bytes);
  }

  text(): string {
    this.cache.text ??= attempt(() => this.decode());
    return unwrap(this.cache.text);
  }

  json(): JsonDocument {
    this.cache.json ??= attempt(() => JsonDocument.parse(this.text()) ?? this.throwNot('JSON'));
    return unwrap(this.cache.json);
  }

  private get encodings(): string[] {
    return headerTokens(this.response.headers, 'content-encoding');
  }

  private readBytes(): Buffer {
    const { response, maxBytes, strict } = this;
    if (response.events !== undefined) return Buffer.from(response.events);
    return decompress(response.rawBody, this.encodings, { maxBytes, strict });
  }

  private decode(): string {
    const charset = this.charset(this.bytes());
    const text = decodeAs(this.bytes(), charset);
    if (text !== undefined) return text;
    throw new Problem(
      isKnownCharset(charset) ? `the body is not ${charset} text` : `${charset} is not a known charset`,
      {
        hint: 'To choose the charset, query: bytes charsetDecode "windows-1252"',
      },
    );
  }

  async markup(): Promise<Document> {
    const { parseMarkup } = await import('./markup/xpath.ts');
    this.markupDocument ??= parseMarkup(this.text(), /text\/html/i.test(this.contentType));
    return (await this.markupDocument) ?? this.throwNot('XML');
  }

  /** Never throws: a damaged body is shown as it came. */
  bytesOrRaw(): Buffer {
    try {
      return this.bytes();
    } catch {
      return this.response.rawBody;
    }
  }

  /** What there is of a compressed body that was cut short. Undefined for any other body. */
  private partialBytes(): Buffer | undefined {
    if (!(attempt(() => this.bytes()) instanceof Error)) return undefined;
    const start = attempt(() =>
      decompress(this.response.rawBody, this.encodings, { maxBytes: this.maxBytes, partial: true }),
    );
    return start instanceof Error || start.length === 0 ? undefined : start;
  }

  /** The start of the body for a reader, however damaged or binary it is. */
  preview(maxBytes: number): string {
    const partial = this.partialBytes();
    const bytes = partial ?? this.bytesOrRaw();
    const start = bytes.length > maxBytes ? bytes.subarray(0, maxBytes) : bytes;
    const text = decodeAs(start, this.charset(bytes), true) ?? start.toString();
    const binaryCount = text.slice(0, 500).match(/[\0\ufffd]/g)?.length ?? 0;
    if (binaryCount > Math.max(2, Math.min(text.length, 500) / 10))
      return `(${formatSize(bytes.length)} of binary data)`;
    return start === bytes && !partial ? text : text.replace(/\ufffd$/, '') + CUT_MARK;
  }

  private charset(bytes: Buffer): string {
    const declared = /;\s*charset\s*=\s*["']?([^\s"';,]+)/i.exec(this.contentType)?.[1]?.toLowerCase();
    const named = charsetOfByteOrderMark(bytes) ?? declared;
    return named ?? (this.strict ? undefined : charsetOfMarkup(bytes)) ?? 'utf-8';
  }

  private throwNot(format: string): never {
    const start = excerpt(this.preview(1000).trim(), 200);
    const { status, statusText } = this.response;
    throw new Problem(`the body is not ${format}`, {
      expected: format,
      quotesBody: true,
      actual: `${`${status} ${statusText}`.trim()}, ${this.contentType || 'no Content-Type'}: ${start || 'an empty body'}`,
    });
  }
}

import type { Document } from '@xmldom/xmldom';
import { Problem } from '../model/diagnostic.ts';
import { headerValue, headerValues, type Response } from '../model/exchange.ts';
import { zlib } from '../support/builtins.ts';
import { charsetOfByteOrderMark, decodeAs, isKnownCharset } from '../support/charset.ts';
import { errorCode, errorMessage } from '../support/errors.ts';
import { CUT_MARK, excerpt } from '../support/text.ts';
import { formatSize } from '../support/units.ts';
import { JsonDocument } from './json/document.ts';

type Decompressor = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;

function decompressorFor(encoding: string, bytes: Buffer): Decompressor | undefined {
  if (encoding === 'gzip' || encoding === 'x-gzip') return zlib().gunzipSync;
  if (encoding === 'br') return zlib().brotliDecompressSync;
  // Some servers send "deflate" without its zlib wrapper.
  if (encoding === 'deflate') return (bytes[0] ?? 0) % 16 === 8 ? zlib().inflateSync : zlib().inflateRawSync;
  return encoding === 'zstd'
    ? (zlib() as { zstdDecompressSync?: Decompressor }).zstdDecompressSync
    : undefined;
}

function decompress(bytes: Buffer, encoding: string, maxBytes: number): Buffer {
  const decompressor = decompressorFor(encoding, bytes);
  if (!decompressor) throw new Problem(`the body has Content-Encoding ${encoding}, which cannot be decoded`);
  try {
    return decompressor(bytes, { maxOutputLength: maxBytes });
  } catch (error) {
    if (errorCode(error) !== 'ERR_BUFFER_TOO_LARGE') {
      throw new Problem(`the ${encoding} body is damaged: ${errorMessage(error)}`);
    }
    throw new Problem(`the body expands past the max-body limit of ${formatSize(maxBytes)}`, {
      hint: 'Raise max-body if that is expected.',
    });
  }
}

function attempt<Result>(make: () => Result): Result | Error {
  try {
    return make();
  } catch (error) {
    return error as Error;
  }
}

/** Throws a copy, since each check gives the problem its own place. */
function unwrap<Result>(made: Result | Error): Result {
  if (made instanceof Problem) throw new Problem(made.message, { ...made.details });
  if (made instanceof Error) throw made;
  return made;
}

/** A response's body as bytes, text, JSON or markup, each made at most once and only when asked for. */
export class ResponseBody {
  /** Failures are kept too, so that ten checks do not decode a bad body ten times. */
  private readonly made: { bytes?: Buffer | Error; text?: string | Error; json?: JsonDocument | Error } = {};
  private markupDocument: Promise<Document | undefined> | undefined;

  constructor(
    private readonly response: Response,
    private readonly maxBytes: number,
  ) {}

  get contentType(): string {
    return headerValue(this.response.headers, 'content-type') ?? '';
  }

  bytes(): Buffer {
    return unwrap((this.made.bytes ??= attempt(() => this.decompress())));
  }

  text(): string {
    return unwrap((this.made.text ??= attempt(() => this.decode())));
  }

  json(): JsonDocument {
    return unwrap(
      (this.made.json ??= attempt(() => JsonDocument.parse(this.text()) ?? this.refuseAs('JSON'))),
    );
  }

  private decompress(): Buffer {
    const { headers, rawBody, events } = this.response;
    if (events !== undefined) return Buffer.from(events);
    if (rawBody.length === 0 || headerValue(headers, 'content-encoding') === undefined) return rawBody;
    const encodings =
      headerValues(headers, 'content-encoding')
        .join(',')
        .toLowerCase()
        .match(/[^\s,]+/g) ?? [];
    if (encodings.length > 5) throw new Problem('the body is encoded more than five times over');
    return encodings
      .filter((encoding) => encoding !== 'identity' && encoding !== 'none')
      .reduceRight((bytes, encoding) => decompress(bytes, encoding, this.maxBytes), rawBody);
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
    const document = await (this.markupDocument ??= parseMarkup(
      this.text(),
      /text\/html/i.test(this.contentType),
    ));
    return document ?? this.refuseAs('XML');
  }

  /** Never throws: a damaged body is shown as it came. */
  bytesOrRaw(): Buffer {
    try {
      return this.bytes();
    } catch {
      return this.response.rawBody;
    }
  }

  /** The start of the body for a reader, however damaged or binary it is. */
  preview(maxBytes: number): string {
    const bytes = this.bytesOrRaw();
    const start = bytes.length > maxBytes ? bytes.subarray(0, maxBytes) : bytes;
    const text = decodeAs(start, this.charset(bytes), true) ?? start.toString();
    const oddities = text.slice(0, 500).match(/[\0\ufffd]/g)?.length ?? 0;
    if (oddities > Math.max(2, Math.min(text.length, 500) / 10))
      return `(${formatSize(bytes.length)} of binary data)`;
    return start === bytes ? text : text.replace(/\ufffd$/, '') + CUT_MARK;
  }

  private charset(bytes: Buffer): string {
    const declared = /;\s*charset\s*=\s*"?([^\s";,]+)/i.exec(this.contentType)?.[1]?.toLowerCase();
    return charsetOfByteOrderMark(bytes) ?? declared ?? 'utf-8';
  }

  private refuseAs(format: string): never {
    const start = excerpt(this.preview(1000).trim(), 200);
    const { status, statusText } = this.response;
    throw new Problem(`the body is not ${format}`, {
      expected: format,
      quotesBody: true,
      actual: `${`${status} ${statusText}`.trim()}, ${this.contentType || 'no Content-Type'}: ${start || 'an empty body'}`,
    });
  }
}

// Formats a response for standard output. It is not redacted, so that the user can pipe it.
import { isUtf8 } from 'node:buffer';
import type { Header } from '../../model/exchange.ts';
import { toText } from '../../model/value.ts';
import type { ResponseBody } from '../../assert/body.ts';
import { visible, withoutLogCommands } from '../../report/plain-text.ts';
import type { Attempt } from '../../runner/context.ts';
import { indentJson, isJson, startsLikeJson } from '../../support/json-text.ts';
import type { FlagValues } from '../flags.ts';
import { jsonPainter, paletteFor, usesColour } from '../terminal.ts';

export const colourChoice = (flags: FlagValues): false | undefined =>
  flags.isOn('no-color') ? false : undefined;

/** A terminal would obey the escapes in a response; a pipe gets them as they are. */
const printable = (text: string): string => (process.stdout.isTTY ? visible(text) : text);

function formatted(text: string, hasColour: boolean): string {
  const pretty =
    startsLikeJson(text) && isJson(text)
      ? indentJson(
          text,
          (token, kind) => jsonPainter(hasColour)?.(printable(token), kind) ?? printable(token),
        )
      : printable(text);
  return pretty === '' || pretty.endsWith('\n') ? pretty : `${pretty}\n`;
}

function formattedBody(body: ResponseBody, hasColour: boolean): string | Buffer {
  const bytes = body.bytesOrRaw();
  try {
    return formatted(body.text(), hasColour);
  } catch {
    return process.stdout.isTTY && !isUtf8(bytes) ? formatted(body.preview(bytes.length), hasColour) : bytes;
  }
}

/** What is printed for people may end up in the log of a CI system. Only `--body` and `--raw` keep every byte. */
function forLog(piece: string | Buffer): string | Buffer {
  if (typeof piece === 'string') return withoutLogCommands(piece);
  return Buffer.from(withoutLogCommands(piece.toString('latin1')), 'latin1');
}

export function renderResponse(
  { request, exchange, body, shown: results }: Attempt,
  flags: FlagValues,
): (string | Buffer)[] {
  if (!request || !exchange || !body) return [];
  const palette = paletteFor(process.stdout, colourChoice(flags));
  const hasColour = usesColour(process.stdout, colourChoice(flags));
  const { status, statusText, headers } = exchange.last.response;
  const lines = (list: Header[] = []): string =>
    list.map(({ name, value }) => `${palette.cyan(name)}: ${printable(value)}\n`).join('');

  const texts = results?.map(toText);
  const content = flags.isOn('raw')
    ? (texts?.join('\n') ?? body.bytesOrRaw())
    : (texts?.map((text) => formatted(text, hasColour)).join('') ?? formattedBody(body, hasColour));
  const showsAll = flags.isOn('all-headers');
  if (flags.isOn('headers') && !showsAll)
    return [forLog(lines(headers)), ...(flags.isOn('body') ? ['\n', content] : [])];
  if ((flags.isOn('body') || flags.isOn('raw')) && !showsAll) return [content];

  const statusLine = (status < 400 ? palette.green : palette.red)(
    printable(`${status} ${statusText}`.trim()),
  );
  const head = [
    `${palette.bold(request.method)} ${printable(request.url)}\n${showsAll ? lines(exchange.calls[0]?.requestHeaders) : ''}`,
    `${statusLine}\n${showsAll ? lines(headers) : ''}`,
    '',
  ];
  return [head.join('\n'), content].map(forLog);
}

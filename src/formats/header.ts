import { Problem } from '../model/diagnostic.ts';
import { isHeaderName } from '../model/exchange.ts';
import type { Field } from '../model/parsed-file.ts';
import { literalTemplate } from '../model/template.ts';
import type { Dialect } from './dialect.ts';
import { slice, spanOf, type Line } from './line.ts';

/** `Name: value`, which runs to the end of the line. */
export function readHeaderLine(line: Line, dialect: Dialect): Field {
  const colon = line.text.indexOf(':');
  const name = slice(line, 0, Math.max(colon, 0));
  if (!isHeaderName(name.text)) {
    throw new Problem('this is not a header name', {
      span: spanOf(colon < 0 ? line : name),
      hint: 'Write Name: value. A name has letters, digits and hyphens, and no placeholder.',
    });
  }
  return { name: literalTemplate(name.text, spanOf(name)), value: dialect.readText(slice(line, colon + 1)) };
}

// One multipart field, as curl's -F spells it.
import { Problem } from '../../model/diagnostic.ts';
import type { FileField, PartHeaders, TextField } from '../../model/parsed-file.ts';
import type { Template } from '../../model/template.ts';
import { withForwardSlashes } from '../../support/text.ts';
import { verifyLater, type Dialect } from '../dialect.ts';
import { slice, spanOf, type Line } from '../line.ts';

/** A quoted word, or text up to the next setting. Any other semicolon is part of the text. */
const WORD = /^(?:\s*"(?:[^"\\]|\\.)*"\s*(?=;|$))?.*?(?=;\s*(?:type|filename|headers|encoder)=|$)/i;

function mapText({ parts, span }: Template, change: (text: string) => string): Template {
  return { parts: parts.map((part) => (typeof part === 'string' ? change(part) : part)), span };
}

function readWord(word: Line, dialect: Dialect): Template {
  if (!/^"(?:[^"\\]|\\.)*"$/.test(word.text)) return dialect.readText(word);
  const inside = dialect.readText({ text: word.text.slice(1, -1), start: word.start + 1 });
  return mapText(inside, (text) => text.replace(/\\(["\\])/g, '$1'));
}

function splitWord(line: Line): { word: Line; rest: Line } {
  const length = WORD.exec(line.text)?.[0].length ?? line.text.length;
  return { word: slice(line, 0, length), rest: slice(line, length + 1) };
}

function readSettings(line: Line, dialect: Dialect): PartHeaders {
  if (line.text === '') return {};
  const equals = line.text.indexOf('=');
  const name = line.text.slice(0, equals).toLowerCase();
  const { word, rest } = splitWord(slice(line, equals + 1));
  if (name !== 'type' && name !== 'filename') {
    throw new Problem(`a form field cannot set ${name}`, {
      span: spanOf(line),
      hint: 'It takes ;type= and ;filename=. If this is part of the value, put the value in double quotes.',
    });
  }
  const setting = { [name === 'type' ? 'contentType' : 'filename']: readWord(word, dialect) };
  return { ...setting, ...readSettings(rest, dialect) };
}

export function readFormField(line: Line, dialect: Dialect): TextField | FileField {
  const equals = line.text.indexOf('=');
  if (equals < 1) {
    throw new Problem('form takes name=value', {
      span: spanOf(line),
      hint: 'Write title=Logo for text, or photo=@logo.png for a file.',
    });
  }
  const name = dialect.readText(slice(line, 0, equals));
  const content = slice(line, equals + 1);
  const namesFile = /^[@<]/.test(content.text);
  const { word, rest } = splitWord(namesFile ? slice(content, 1) : content);
  const value = readWord(word, dialect);
  const settings = readSettings(rest, dialect);
  if (!namesFile) return { name, value, ...settings };
  if (value.parts.length === 0) {
    const hint = 'Name a file, or put the value in double quotes.';
    throw new Problem('the path is missing', { span: spanOf(content), hint });
  }
  const path = mapText(value, withForwardSlashes);
  verifyLater(dialect.parsed, 'file', path);
  return { name, path, isText: content.text.startsWith('<'), ...settings };
}

import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { diagnose, Problem } from '../../src/model/diagnostic.ts';
import { Source } from '../../src/model/source.ts';
import { readTable } from '../../src/formats/tables/read.ts';
import { check } from '../support/property.ts';

const WANTED = ['BASE_URL', 'PAGE', 'STATUS'];
const read = (text, name = 'pages.csv') => readTable(new Source(name, text), WANTED);
const cellsOf = (text, name?) => read(text, name).rows.map((row) => row.cells.join('|'));

function refusal(text, name = 'pages.csv') {
  const source = new Source(name, text);
  try {
    readTable(source, WANTED);
  } catch (error) {
    const { line, message, hint } = diagnose(error, 'plan', source);
    assert.ok(hint, message);
    return `${line}: ${message}`;
  }
  return 'accepted';
}

for (const [form, text] of Object.entries({
  commas: 'PAGE,STATUS\n/,200\n/a,007\n',
  semicolons: 'PAGE;STATUS\r\n/;200\r\n/a;007',
  tabs: 'PAGE\tSTATUS\r/\t200\r/a\t007\r',
  'a declared delimiter': 'sep=^\nPAGE^STATUS\n/^200\n/a^007\n',
  'quotes and spaces': '"PAGE ", "STATUS"\n "/" , 200 \n"/a","007"\n',
  'empty rows': '\n,\nPAGE,STATUS\n  \n/,200\n,\n\n/a,007\n,,,\n',
  'empty columns': ',PAGE,STATUS,,\n0,/,200,,\n1,/a,007,,note\n',
  'a delimiter after each row': 'PAGE,STATUS\n/,200,\n/a,007,\n',
  'a title': 'Pages, by status;\n# Exported: today\n;\nPAGE;STATUS\n/;200\n/a;007\n',
  'a title that is a name': 'Page,\nPAGE,STATUS\n/,200\n/a,007\n',
})) {
  test(`a table with ${form} is read`, () => {
    assert.deepEqual(read(text).columns, ['PAGE', 'STATUS']);
    assert.deepEqual(cellsOf(text), ['/|200', '/a|007']);
  });
}

test('a row knows its line, past titles, empty rows and line breaks in cells', () => {
  const table = read('Title\r\n\r\npage,note\r\n/,"a\r\n\r\nb"\r\n,\r\n\r\n/a," ""c"", d"\r\n');
  assert.equal(table.headerLine, 3);
  assert.deepEqual(table.rows, [
    { line: 4, cells: ['/', 'a\n\nb'] },
    { line: 9, cells: ['/a', ' "c", d'] },
  ]);
});

test('a table of one column takes each line whole', () => {
  assert.deepEqual(cellsOf('Our pages\npage\n/a?ids=1,2\n/b;v=1\n"/c,d"\n'), [
    '/a?ids=1,2',
    '/b;v=1',
    '/c,d',
  ]);
});

test('empty cells and quotes inside a cell are kept', () => {
  assert.deepEqual(cellsOf('PAGE\tBODY\tSTATUS\n\t{"a":"b"}\t\n/\t\t5"\n'), ['|{"a":"b"}|', '/||5"']);
});

test('a header that names no placeholder is still found', () => {
  assert.deepEqual(read('Report\nurl;code\n/;200\n').columns, ['url', 'code']);
});

test('a JSON table keeps digits and types, and its rows may differ in keys', () => {
  const text =
    '[\n{"PAGE": "/\\u00e9", "id": 12345678901234567890.0},\n\n{"page": null, "b": {"a": [1, "x y"]}}]';
  assert.deepEqual(read(text, 'pages.json'), {
    columns: ['PAGE', 'id', 'b'],
    headerLine: 2,
    rows: [
      { line: 2, cells: ['/é', '12345678901234567890.0', undefined], isString: [true, false, false] },
      { line: 4, cells: ['null', undefined, '{"a":[1,"x y"]}'], isString: [false, false, false] },
    ],
  });
  assert.deepEqual(cellsOf('[{"PAGE": "/"}]', 'pages.txt'), ['/']);
});

test('a bad table is refused at its line', () => {
  const openQuote = 'a quote in this row does not close at the end of its cell';
  for (const [text, expected, name] of [
    ['', '1: the table is empty'],
    ['Title\nPAGE,STATUS\n,\n', '2: the table has no rows'],
    ['PAGE,STATUS\n/,200\n/a\n', '3: this row has 1 cell, but the header has 2'],
    ['PAGE,STATUS\n/a,b,200\n', '2: this row has 3 cells, but the header has 2'],
    ['PAGE,STATUS,NOTE\n/,200,\n/a,b,200,\n', '3: this row has 4 cells, but the header has 3'],
    ['PAGE,page\n/,/a\n', '1: two columns are named page'],
    ['PAGE,note,note\n/,a,b\n', 'accepted'],
    ['PAGE,STATUS\n/,200\n\n"/a,200\n/b,200\n', `4: ${openQuote}`],
    ['PAGE,STATUS\n"/a,200\n"/b",200\n', `2: ${openQuote}`],
    ['"PAGE,STATUS\n/,200\n', `1: ${openQuote}`],
    ['PAGE\n' + '/\n'.repeat(50_001), '50002: the table has more than 50,000 rows, the limit for a run'],
    ['PK\x03\x04\0\0', 'undefined: the table is binary, or holds a NUL character'],
    ['```csv\nPAGE\n/\n```', '1: the table is inside a Markdown fence'],
    ['\n[]', '2: the table has no rows', 'a.json'],
    ['{"rows": []}', '1: the table is not a JSON array', 'a.json'],
    ['[{"PAGE": 1},\n"/a"]', '2: this row is not an object', 'a.json'],
    ['[{"PAGE": 1},\n{"PAGE" 2}\n]', '2: the table is not valid JSON', 'a.json'],
    ['[\n{"PAGE": 1, "page": 2}]', '2: two columns are named page', 'a.json'],
  ]) {
    assert.equal(refusal(text, name), expected);
  }
});

test('any cells survive being saved with quotes', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a1é ,;\t"\n') });
  const rows = fc.array(fc.tuple(cell, cell), { minLength: 1 });
  const property = fc.property(rows, fc.constantFrom(',', ';', '\t'), (pairs, delimiter) => {
    const expected = pairs.map(([page, status]) => [`/${page}`, status]);
    const saved = expected.map((cells) =>
      cells.map((text) => `"${text.replaceAll('"', '""')}"`).join(delimiter),
    );
    const table = read([`PAGE${delimiter}STATUS`, ...saved].join('\r\n'));
    assert.deepEqual(
      table.rows.map((row) => row.cells),
      expected,
    );
  });
  check(property, 300);
});

test('any text gives a table or a problem', () => {
  const text = fc.string({ unit: fc.constantFrom('PAGE', 'sep=', '"a":', ...'1 ,;\t"\n\r[]{}') });
  const property = fc.property(text, fc.constantFrom('a.csv', 'a.json', 'a'), (content, name) => {
    try {
      const { columns, rows } = read(content, name);
      return rows.length > 0 && rows.every((row) => row.cells.length === columns.length);
    } catch (error) {
      return error instanceof Problem;
    }
  });
  check(property, 2000);
});

// Bodies of every format, with a value planted under a secret name and ordinary values around it.
import fc from 'fast-check';

export const secretValue = fc.stringMatching(/^[G-Z][g-z]{2}[0-9][G-Z][g-z]{2}[0-9][G-Z][g-z]{3,40}$/);
export const secretName = fc.constantFrom(
  ...'password tokens api_key clientSecret credentials auth session'.split(' '),
);
export const ordinaryWord = fc.constantFrom(
  ...'required production true expired disabled invalid none'.split(' '),
);
/** The names between the secret name and its value. */
export const nesting = fc.array(fc.constantFrom('access', 'primary', 'eu', 'current'), { maxLength: 4 });

const nestedJson = (path, value) => path.reduceRight((inner, name) => ({ [name]: [inner] }), value);
const json = (path, value, plain) => JSON.stringify({ plain, ...nestedJson(path, value), after: plain });
const xml = (path, value) =>
  path.reduceRight((inner, name) => `<n:${name} a="1">\n${inner}</n:${name}>`, value);
const fieldName = ([first, ...rest]) => first + rest.map((name) => `[${name}]`).join('');
const part = (name, value) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

/** Each takes the path to the value, the value, and a text that must stay readable. */
export const FORMATS = {
  json,
  indented: (...all) => JSON.stringify(JSON.parse(json(...all)), null, 2),
  echoed: (...all) => JSON.stringify({ data: JSON.stringify({ data: json(...all) }) }),
  inPage: (...all) => `<div data-state="${json(...all).replaceAll('"', '&quot;')}"></div>`,
  inQuery: (path, value, plain) => `${plain} /next?state=${encodeURIComponent(json(path, value, 1))}`,
  pairs: (path, value, plain) =>
    JSON.stringify([
      { name: path[0], value },
      { name: 'plain', value: plain },
    ]),
  form: (path, value, plain) => `${new URLSearchParams({ a: '1', [fieldName(path)]: value })}&plain=${plain}`,
  multipart: (path, value, plain) => `${part(fieldName(path), value)}${part('plain', plain)}--b--`,
  xml: (path, value, plain) => `<r>${xml(path, value)}<plain>${plain}</plain></r>`,
  cdata: (path, value, plain) => `<r>${xml(path, `<![CDATA[${value}]]>`)}<plain>${plain}</plain></r>`,
  attribute: (path, value, plain) => `<r ${path[0]}="${value}" plain="${plain}"/>`,
  input: (path, value, plain) => `<input value="${value}" type="hidden" name="${path[0]}"><p>${plain}</p>`,
  yaml: (path, value, plain) =>
    `${path.map((name, depth) => `${'  '.repeat(depth)}${name}:`).join('\n')} ${value}\nplain: ${plain}`,
  log: (path, value, plain) => `level=error ${path[0]}=${value} message="${plain}"`,
  address: (path, value, plain) => `${plain}: postgres://app:p@${value}@db/shop`,
};

export const format = fc.constantFrom(...Object.keys(FORMATS));

const core = fc.stringMatching(/^[G-Z][g-z]{2}[0-9][G-Z][g-z]{2}[0-9][G-Z][g-z]{3}$/);
const symbols = fc.string({ unit: fc.constantFrom(...'+%&/<>="\\é '), maxLength: 4 });
/** Two halves that can be searched for, with symbols between them that each encoding changes. */
export const secretShape = fc.tuple(core, symbols, core);

export const ENCODINGS = [
  (text) => text,
  encodeURIComponent,
  (text) => encodeURIComponent(encodeURIComponent(text)).replace(/%25../g, (escape) => escape.toLowerCase()),
  (text) => new URLSearchParams({ v: text }).toString(),
  (text) => JSON.stringify(JSON.stringify(text)),
  (text) =>
    JSON.stringify(text).replace(
      /[/é<>&]/g,
      (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
    ),
  (text) => text.replace(/[&<>"é]/g, (sign) => `&#${sign.charCodeAt(0)};`),
  (text) => Buffer.from(`u:${text}`).toString('base64'),
  (text) => Buffer.from(text).toString('base64url'),
  (text) => Buffer.from(text).toString('hex'),
];

// The notes for flags that are carried over, but with which the file acts unlike curl.
import { isRead } from '../model/parsed-file.ts';
import { DATA_FLAGS, type Data } from './data.ts';
import type { CurlFlags } from './flags.ts';
import { hasMarks } from './placeholders.ts';

interface Imported {
  flags: CurlFlags;
  method: string;
  url: string;
  body: Data | undefined;
}

type Difference = (imported: Imported) => string | false | undefined;

export const followsRedirects = (flags: CurlFlags): boolean =>
  ['location', 'location-trusted', 'follow'].some((name) => flags.isOn(name));

const methodCase: Difference = ({ flags, method }) =>
  (flags.last('request')?.value ?? method) !== method &&
  `curl sends the method in the case that you wrote. The file sends ${method}.`;

const methodAfterRedirect: Difference = ({ flags, method }) =>
  followsRedirects(flags) &&
  !flags.isOn('follow') &&
  flags.last('request') &&
  !/^(?:GET|HEAD)$/.test(method) &&
  `With -X and -L, curl sends ${method} again after every redirect. The file sends GET after a ${method === 'POST' ? '301, 302 or 303' : '303'}.`;

const automaticReferer: Difference = ({ flags }) =>
  flags.last('referer')?.value.endsWith(';auto') &&
  'With ;auto, curl sets Referer anew after each redirect. The file does not.';

const upgrade: Difference = ({ flags, url }) =>
  flags.lastOn('http1.0', 'http1.1', 'http2', 'http2-prior-knowledge') === 'http2' &&
  /^http:/i.test(url) &&
  'Without TLS, --http2 asks the server to upgrade, and the file stays with HTTP/1.1. For HTTP/2, add #@http2-prior-knowledge: true';

const schemeChoice: Difference = ({ flags }) => {
  const schemes = ['basic', 'digest', 'ntlm', 'negotiate'].filter((name) => flags.isOn(name));
  if (flags.isOn('anyauth') || schemes.length > 1)
    return 'curl lets the server choose the authentication scheme. The file uses one: Basic, unless it has #@digest or #@ntlm.';
  return (
    schemes[0] === 'negotiate' &&
    '--negotiate is not carried over: barb has no Kerberos. The file sends any #@user as Basic.'
  );
};

const awsProvider: Difference = ({ flags }) =>
  /^(?!aws(?::|$))/i.test(flags.last('aws-sigv4')?.value ?? 'aws') &&
  'The file will fail: #@aws-sigv4 signs only for the provider aws.';

const uploadRange: Difference = ({ flags, method }) =>
  flags.last('range') &&
  !isRead(method) &&
  `With ${method}, curl may send the range as Content-Range. The file sends it as Range.`;

const contentLength: Difference = ({ flags, body }) => {
  const lengths = flags.all('header').map(({ value }) => /^content-length:\s*(\d+)/i.exec(value)?.[1]);
  const written = lengths.findLast(Boolean);
  const isKnown = body?.kind !== 'file' && !hasMarks(body?.text ?? '') && !flags.last('form');
  const isRight = isKnown && Number(written) === Buffer.byteLength(body?.text ?? '');
  return (
    written &&
    !isRight &&
    "The Content-Length header is not carried over: the file sends the body's real length."
  );
};

const queryWithGet: Difference = ({ flags }) =>
  flags.isOn('get') &&
  flags.last('url-query') &&
  flags.all(...DATA_FLAGS).length > 0 &&
  'With -G and data, curl ignores --url-query. The file sends both.';

const encodedVariable: Difference = ({ flags }) =>
  flags
    .all('url-query', ...(flags.isOn('get') ? ['data-urlencode'] : []))
    .some(({ value }) => hasMarks(value) && !value.startsWith('+')) &&
  'curl percent-encodes the variables in this query, and the file does not. Give them values that are already encoded.';

const uploadGlob: Difference = ({ flags }) =>
  !flags.isOn('globoff') &&
  flags.all('upload-file').some(({ value }) => /\{.*,.*\}|\[\w+-\w+/.test(value)) &&
  'A list or range in the name of the upload is read as one file name. To run one test per file, use #@each.';

const DIFFERENCES = [
  methodCase,
  methodAfterRedirect,
  automaticReferer,
  upgrade,
  schemeChoice,
  awsProvider,
  uploadRange,
  contentLength,
  queryWithGet,
  encodedVariable,
  uploadGlob,
];

export function findDifferences(imported: Imported): string[] {
  return DIFFERENCES.flatMap((difference) => difference(imported) || []);
}

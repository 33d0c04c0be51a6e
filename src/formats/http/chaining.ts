// {{login.response.body.$.token}} becomes a capture of that request, on which this one then depends.
import type { Capture, QueryName } from '../../model/check.ts';
import { Problem } from '../../model/diagnostic.ts';
import type { Span } from '../../model/source.ts';
import { literalTemplate } from '../../model/template.ts';
import { suggestOneOf } from '../../support/text.ts';
import { addNeed, nearestAbove, type FileScope, type Request } from './sections.ts';

const CHAIN = /^(.+?)\.(request|response)\.(body|headers)(?:\.(.*)|(\[.*))?$/;

export const isChain = (text: string): boolean => CHAIN.test(text);

function queryOf(part: string, path: string): [QueryName, string?] {
  if (part === 'headers') return ['header', path];
  if (path === '*' || path === '') return ['body'];
  if (/^(?:\/|\.\/|[\w-]+\()/.test(path)) return ['xpath', path];
  // REST Client also takes a JSONPath without its $.
  return ['jsonpath', path.startsWith('$') ? path : `$${path.startsWith('[') ? '' : '.'}${path}`];
}

export function findRequest(name: string, user: Request, { requests }: FileScope, span: Span): Request {
  const found = nearestAbove(requests.get(name), user.start, ({ start }) => start);
  if (found === user)
    throw new Problem(`the request ${name} uses its own response`, {
      span,
      hint: 'Name an earlier request.',
    });
  if (found) return found;
  const hint =
    requests.size > 0
      ? suggestOneOf(name, [...requests.keys()].slice(0, 50))
      : `Write # @name ${name} above the request that you mean.`;
  throw new Problem(`this file has no request named ${name}`, { span, hint });
}

/** Returns what to say if the response turns out not to have the value. */
export function addChain(text: string, span: Span, user: Request, file: FileScope): string {
  const [, name = '', side, part = '', dotted, bracketed] = CHAIN.exec(text) ?? [];
  const path = dotted ?? bracketed ?? '';
  if (part === 'headers' && path === '')
    throw new Problem('the name of the header is missing', {
      span,
      hint: `For example, write {{${name}.${side}.headers.Location}}`,
    });
  const provider = findRequest(name, user, file, span);
  addNeed(user, provider, span);
  const [query, argument] = queryOf(part, path);
  if (argument && (query === 'jsonpath' || query === 'xpath'))
    user.parsed.embedded.push({ language: query, text: argument, span });
  const capture: Capture = {
    name: literalTemplate(text, span),
    extraction: {
      query: { name: query, arguments: argument ? [literalTemplate(argument, span)] : [], span },
      filters: [],
    },
    span,
    origin: side === 'request' ? 'chained-request' : 'chained-response',
  };
  provider.chained.set(text, capture);
  return `The ${side} of ${name} has ${part === 'headers' ? 'no header' : 'nothing at'} ${path}.`;
}

// A generated request. It is built, never parsed, so no text of the spec can become syntax.
import { emptyEntry, type Entry, type Field } from '../model/parsed-file.ts';
import type { Span } from '../model/source.ts';
import { appendPart, literalTemplate, type Placeholder, type TemplatePart } from '../model/template.ts';
import { toText, type Value } from '../model/value.ts';
import { percentEncode, splitOnce } from '../support/text.ts';
import type { Base } from './base.ts';
import type { Operation } from './operations.ts';
import type { Parameter } from './parameters.ts';
import { fixedQuery, PARAMETER } from './routes.ts';
import { asQuery, inlineText, pairsOf, queryText } from './styles.ts';
import type { ValueSource } from './value-sources.ts';

export interface SmokeRequest {
  operation: Operation;
  /** Those of the path come first, from left to right. */
  parameters: Parameter[];
  /** For each parameter, its variable or capture, if it has one. */
  sources: (ValueSource | undefined)[];
  accept?: string;
}

/** What stands for a parameter. With none, the spec's suggestion is sent. */
export interface Argument {
  value?: Value;
  /** Written in place of the value: a placeholder, or text that needs no encoding. */
  part?: TemplatePart;
  isDiscovered?: boolean;
  /** The field of a list's item that held it. */
  field?: string;
}

export type Arguments = (Argument | undefined)[];

/** A generated request has no text to point at. */
export const NO_SPAN: Span = { start: 0, end: 0 };

export const placeholderFor = (name: string, { location }: Parameter): Placeholder => ({
  name,
  context: location === 'header' || location === 'cookie' ? 'text' : 'url',
  span: NO_SPAN,
});

const encodeSegment = (text: string): string => percentEncode(text, /[^\w.~!$&'()*+,;=:@-]+/g);
const field = (name: string, value: TemplatePart): Field => ({
  name: literalTemplate(name, NO_SPAN),
  value: { parts: [value], span: NO_SPAN },
});

/** Undefined if the spec has only an example that is already serialized. */
const valueOf = (parameter: Parameter, argument: Argument | undefined): Value | undefined =>
  argument?.value === undefined ? parameter.suggested : argument.value;

function pathParts({ operation, parameters }: SmokeRequest, args: Arguments): TemplatePart[] {
  let position = 0;
  const nextParameter = (): TemplatePart[] => {
    const parameter = parameters[position] as Parameter;
    const { part, value = '' } = args[position++] ?? {};
    return part === undefined ? [inlineText(parameter, value)] : [inlineText(parameter, ''), part];
  };
  return [
    ...(operation.prefixes[0] ?? []).map((segment) => `/${encodeSegment(segment)}`),
    ...operation.segments.flatMap((segment) => [
      '/',
      ...segment
        .split(PARAMETER)
        .flatMap((text, index) => (index % 2 === 0 ? encodeSegment(text) : nextParameter())),
    ]),
  ];
}

function queryParts({ operation, parameters }: SmokeRequest, args: Arguments, base: Base): TemplatePart[] {
  const fixed = [...base.url.searchParams, ...fixedQuery(operation)].map((pair) => [
    pair.map((text) => percentEncode(text)).join('='),
  ]);
  const own = parameters.flatMap((parameter, index): TemplatePart[][] => {
    if (!parameter.location.startsWith('query')) return [];
    const part = args[index]?.part;
    if (part) return [[parameter.location === 'query' ? `${percentEncode(parameter.name)}=` : '', part]];
    const value = valueOf(parameter, args[index]);
    return [[value === undefined ? asQuery(parameter.serialized ?? '') : queryText(parameter, value)]];
  });
  return [...fixed, ...own].flatMap((parts, index) => [index === 0 ? '?' : '&', ...parts]);
}

function fieldsOf(parameter: Parameter, argument: Argument | undefined): Field[] {
  const { name, location, serialized = '' } = parameter;
  if (argument?.part) return [field(name, argument.part)];
  const value = valueOf(parameter, argument);
  if (location === 'header')
    return [field(name, value === undefined ? serialized : inlineText(parameter, value))];
  // A user's cookie is sent as it is.
  if (argument && typeof value !== 'object') return [field(name, toText(value ?? ''))];
  const pairs = value === undefined ? [splitOnce(serialized, '=')] : pairsOf(parameter, value);
  return pairs.map(([key, text = '']) => field(key, text));
}

export function buildEntry(request: SmokeRequest, args: Arguments, base: Base): Entry {
  const parts: TemplatePart[] = [base.url.href.replace(/\/*(?:[?#].*)?$/, '')];
  for (const part of [...pathParts(request, args), ...queryParts(request, args, base)])
    appendPart(parts, part);
  const fieldsIn = (location: Parameter['location']): Field[] =>
    request.parameters.flatMap((parameter, index) =>
      parameter.location === location ? fieldsOf(parameter, args[index]) : [],
    );
  return {
    ...emptyEntry('GET', { parts, span: NO_SPAN }),
    headers: [...(request.accept ? [field('Accept', request.accept)] : []), ...fieldsIn('header')],
    cookies: fieldsIn('cookie'),
    endsAtStream: true,
  };
}

// Requests with no files. A script is built, never parsed, so no text of the spec can become syntax.
import { BARB } from '../formats/barb/format.ts';
import { Problem } from '../model/diagnostic.ts';
import { emptyEntry, emptyParsedFile, type Field, type ParsedFile } from '../model/parsed-file.ts';
import { Source } from '../model/source.ts';
import {
  appendPart,
  literalTemplate,
  type Placeholder,
  type PlaceholderContext,
  type TemplatePart,
} from '../model/template.ts';
import type { References } from '../schema/references.ts';
import { percentEncode } from '../support/text.ts';
import type { Base } from './base.ts';
import type { Operation } from './operations.ts';
import { requiredParameters, type Parameter } from './parameters.ts';
import { fixedQuery, PARAMETER } from './routes.ts';
import { reasonNotToSend, reasonToLeave } from './smoke-safety.ts';

export type SmokeRequest =
  { operation: string; parsed: ParsedFile } | { operation: string; untestedReason: string };

type VariableFinder = (name: string) => string | undefined;

/** What a run has for the parameters of its requests. */
export interface Supplies {
  /** The exact name of the variable or capture that has this name in any letter case. */
  variableFor: VariableFinder;
  /** In lower case, the headers that are sent anyway. A spec's example must not replace one. */
  headers: Set<string>;
}

const encodeSegment = (text: string): string => percentEncode(text, /[^\w.~!$&'()*+,;=:@-]+/g);
/** `{+path}` and `{proxy+}` take the variables `path` and `proxy`. */
const plainName = (name: string): string => name.replace(/^[*+]+(?=.)|(?<=.)[*+]$/g, '');

function buildParsedFile(
  operation: Operation,
  parameters: Parameter[],
  base: Base,
  variableFor: VariableFinder,
): ParsedFile {
  const line = operation.name.replace(/\s/g, ' ');
  const parsed = emptyParsedFile(new Source(line, line), BARB);
  const span = { start: operation.method.length + 1, end: line.length };
  const use = (name: string, context: PlaceholderContext): Placeholder => {
    const placeholder = { name, context, span };
    parsed.uses.push(placeholder);
    return placeholder;
  };
  const field = (name: string, value: TemplatePart): Field => ({
    name: literalTemplate(name, span),
    value: { parts: [value], span },
  });

  const parts: TemplatePart[] = [base.url.href.replace(/\/*(?:[?#].*)?$/, '')];
  for (const segment of operation.prefixes[0] ?? []) appendPart(parts, `/${encodeSegment(segment)}`);
  for (const segment of operation.segments) {
    appendPart(parts, '/');
    for (const [index, text] of segment.split(PARAMETER).entries()) {
      appendPart(
        parts,
        index % 2 === 0 ? encodeSegment(text) : use(variableFor(plainName(text)) as string, 'url'),
      );
    }
  }

  const entry = emptyEntry('GET', { parts, span });
  entry.failsOnErrorStatus = true;
  entry.query = [...base.url.searchParams, ...fixedQuery(operation)].map(([name, value]) =>
    field(name, value),
  );
  const lists = { query: entry.query, header: entry.headers, cookie: entry.cookies };
  for (const { name, location, suggested } of parameters) {
    const variable = variableFor(name);
    const values = variable === undefined ? suggested : [use(variable, 'text')];
    for (const value of values) lists[location].push(field(name, value));
  }
  parsed.entries = [entry];
  return parsed;
}

function findUnsetNames(
  operation: Operation,
  parameters: Parameter[],
  variableFor: VariableFinder,
): string[] {
  const inPath = operation.segments
    .flatMap((segment) => [...segment.matchAll(PARAMETER)])
    .map(([, name = '']) => plainName(name));
  const others = parameters.filter(({ suggested }) => suggested.length === 0).map(({ name }) => name);
  return [...new Set([...inPath, ...others])].filter((name) => variableFor(name) === undefined);
}

export function smokeRequest(
  operation: Operation,
  references: References,
  base: Base,
  { variableFor, headers }: Supplies,
): SmokeRequest {
  const untested = (untestedReason: string): SmokeRequest => ({ operation: operation.name, untestedReason });
  try {
    const risk = reasonToLeave(operation, references);
    if (risk) return untested(risk);
    const parameters = requiredParameters(operation, references).filter(
      ({ name, location }) => location !== 'header' || !headers.has(name.toLowerCase()),
    );
    const refusal = parameters.map(reasonNotToSend).find((reason) => reason !== undefined);
    if (refusal) return untested(refusal);
    const unset = findUnsetNames(operation, parameters, variableFor);
    if (unset.length > 0)
      return untested(`set the variable${unset.length > 1 ? 's' : ''} ${unset.join(', ')}`);
    return { operation: operation.name, parsed: buildParsedFile(operation, parameters, base, variableFor) };
  } catch (error) {
    if (error instanceof Problem) return untested(error.message);
    throw error;
  }
}

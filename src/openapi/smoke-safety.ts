// The GET operations that are never requested without a file.
import { isHeaderName } from '../model/exchange.ts';
import type { References } from '../schema/references.ts';
import { essenceOf, isStreamType } from './media-types.ts';
import type { Operation } from './operations.ts';
import type { Parameter } from './parameters.ts';
import { mediaOf, statusesOf } from './responses.ts';
import { PARAMETER } from './routes.ts';

/** Matched against the words of a path. */
const RISKY_PATHS: [RegExp, string][] = [
  [/\b(?:log|sign) ?(?:out|off)|\bend ?session\b/, 'it logs out'],
  [/\b(?:export|download)s?\b/, 'it exports or downloads'],
];
/** A server may read these as a step up, or as the start of another segment. */
const LEAVES_PATH = /^\.{1,2}(?:;|$)|[/\\\0-\x1f]|%(?:2e|2f|5c)/i;
/** They choose the host or the method, or frame the message. */
const STEERING_HEADERS =
  /^(?:host|connection|upgrade|expect|te|content-length|transfer-encoding|forwarded|proxy-.*|x-forwarded-.*|x-(?:original|rewrite)-ur[il]|x-(?:http-)?method(?:-override)?)$/i;

/** `/exportAll.csv` is "export all csv". */
function wordsOf(path: string): string {
  return path
    .replace(PARAMETER, ' ')
    .replace(/([a-z])(?=[A-Z])/g, '$1 ')
    .replace(/[^a-z]+/gi, ' ')
    .toLowerCase();
}

function isStream(operation: Operation, references: References): boolean {
  const statuses = statusesOf(operation, references);
  const types = statuses.flatMap((status) => mediaOf(operation, status, references)).map(({ type }) => type);
  // Swagger 2 cannot describe a WebSocket, and many specs do not try to describe a stream.
  const isNamedSo = /^(?:stream|sse|ws|websocket)$/i.test(operation.segments.at(-1) ?? '');
  const upgrades = statuses.some(({ key }) => key === '101');
  return (
    isNamedSo || upgrades || [...types, ...operation.node.texts('produces')].map(essenceOf).some(isStreamType)
  );
}

export function reasonToLeave(operation: Operation, references: References): string | undefined {
  if (operation.node.get('deprecated') === true) return 'it is deprecated';
  const words = wordsOf([...operation.segments, ...operation.path.split(/[?#]/).slice(1)].join('/'));
  const risk = RISKY_PATHS.find(([pattern]) => pattern.test(words));
  if (risk) return risk[1];
  if (isStream(operation, references)) return 'it is an event stream';
  if (operation.isElsewhere) return 'it lives on another server';
  const segments = [...(operation.prefixes[0] ?? []), ...operation.segments];
  return segments.some((segment) => LEAVES_PATH.test(segment.replace(PARAMETER, '')))
    ? 'its path could leave the base'
    : undefined;
}

export function reasonNotToSend({ name, location, suggested }: Parameter): string | undefined {
  if (location === 'query')
    return name === '_method' ? 'it needs _method, which changes the method' : undefined;
  const breaksLine = location === 'header' ? /[\0-\x1f\x7f]/ : /[\0-\x1f\x7f;]/;
  const isSteering = location === 'header' && STEERING_HEADERS.test(name);
  const isSafe = isHeaderName(name) && !isSteering && !suggested.some((value) => breaksLine.test(value));
  return isSafe ? undefined : `it needs the ${location} ${name}, which a spec may not set`;
}

// The GET operations that are never requested without a file.
import { isHeaderName } from '../model/exchange.ts';
import { toText } from '../model/value.ts';
import type { References } from '../schema/references.ts';
import { essenceOf, isStreamType } from './media-types.ts';
import { wordsOf } from './nouns.ts';
import type { Operation } from './operations.ts';
import type { Parameter } from './parameters.ts';
import { mediaOf, statusesOf } from './responses.ts';
import { PARAMETER } from './routes.ts';

export const LOGS_OUT = /\b(?:log|sign) ?(?:out|off)|\bend ?session\b/;
const CREDENTIAL = String.raw`(?:\w*token|secret|password|credential|jwt|t?otp|(?:api|access|secret|private) ?key|(?:recovery|backup) code)s?`;
/** These are matched against the words of a path. `/token` hands one out, and `/token/info` only describes it. */
const RISKY_NAMES: [RegExp, string][] = [
  [LOGS_OUT, 'it logs out'],
  [/\b(?:export|download)s?\b/, 'it exports or downloads'],
  [
    new RegExp(
      String.raw`\b${CREDENTIAL}(?: (?:new|create|generate|issue|get|refresh|renew|reset|rotate|reveal|current|json))*$`,
    ),
    'it hands out credentials',
  ],
];
/** A server may read these as a step up, or as the start of another segment. */
const LEAVES_PATH = /^\.{1,2}(?:;|$)|[/\\\0-\x1f]|%(?:2e|2f|5c)/i;
/** They choose the host or the method, or frame the message. */
const STEERING_HEADERS =
  /^(?:host|connection|upgrade|expect|te|content-length|transfer-encoding|forwarded|proxy-.*|x-forwarded-.*|x-(?:original|rewrite)-ur[il]|x-(?:http-)?method(?:-override)?)$/i;

/** Why a path with these words is passed over. */
export function riskOfName(path: string): string | undefined {
  const words = wordsOf(path);
  return RISKY_NAMES.find(([pattern]) => pattern.test(words))?.[1];
}

/** Swagger 2 cannot describe a WebSocket, and many specs do not try to describe a stream. */
function riskOfPath({ segments, path }: Operation): string | undefined {
  if (/^(?:stream|sse|ws|websocket)$/i.test(segments.at(-1) ?? '')) return 'it is named like a stream';
  return riskOfName(segments.join('/')) ?? riskOfName(path.split(/[?#]/).slice(1).join('/'));
}

function isStream(operation: Operation, references: References): boolean {
  const statuses = statusesOf(operation, references);
  const types = statuses.flatMap((status) => mediaOf(operation, status, references)).map(({ type }) => type);
  const upgrades = statuses.some(({ key }) => key === '101');
  return upgrades || [...types, ...operation.node.texts('produces')].map(essenceOf).some(isStreamType);
}

/** `isIncluded` says that `openapi-include` names the operation. */
export function reasonToPassOver(
  operation: Operation,
  references: References,
  isIncluded: boolean,
): string | undefined {
  if (operation.node.get('deprecated') === true) return 'it is deprecated';
  if (isStream(operation, references)) return 'it is an event stream';
  if (operation.isElsewhere) return 'it lives on another server';
  const segments = [...(operation.prefixes[0] ?? []), ...operation.segments];
  if (segments.some((segment) => LEAVES_PATH.test(segment.replace(PARAMETER, 'x'))))
    return 'its path could leave the base';
  const risk = isIncluded ? undefined : riskOfPath(operation);
  return risk && `${risk} (to request it, name it in openapi-include)`;
}

/** Many frameworks let `_method` in the query turn a GET into any other method. */
export const overridesMethod = (url: string): boolean => /[?&](?:_|%5f)method=/i.test(url);

export function reasonNotToSend({ name, location, suggested, serialized }: Parameter): string | undefined {
  if (location !== 'header' && location !== 'cookie') return undefined;
  const breaksLine = location === 'header' ? /[\0-\x1f\x7f]/ : /[\0-\x1f\x7f;]/;
  const isSteering = location === 'header' && STEERING_HEADERS.test(name);
  const isSafe = isHeaderName(name) && !isSteering && !breaksLine.test(toText(suggested ?? serialized ?? ''));
  return isSafe ? undefined : `it needs the ${location} ${name}, which a spec may not set`;
}

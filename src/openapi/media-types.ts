import type { SchemaNode } from '../schema/node.ts';

/** One form that a response may have. */
export interface Media {
  /** As the spec writes it. */
  type: string;
  schema?: SchemaNode;
  /** For each item of a stream. */
  itemSchema?: SchemaNode;
}

/** Without its parameters. */
export function essenceOf(type: string): string {
  return (type.split(';')[0] ?? '').trim().toLowerCase();
}

export const isJsonType = (essence: string): boolean => /^[^/]+\/(?:[^/]+\+)?json$/.test(essence);

export const isStreamType = (essence: string): boolean =>
  /event-stream|stream\+json|ndjson|jsonl|json-seq|x-mixed-replace/.test(essence);

const squeezed = (type: string): string => type.toLowerCase().replace(/;\s*charset=[^;]*|[\s"]/g, '');

/** Lower is more specific. Undefined if the documented type does not cover the actual one. */
function distance(documented: string, actual: string): number | undefined {
  const wanted = essenceOf(documented);
  const found = essenceOf(actual);
  const family = found.split('/')[0];
  const suffix = isJsonType(found) ? 'json' : found.split('+')[1];
  const isPlainJson = wanted === 'application/json' || found === 'application/json';
  const steps = [
    squeezed(documented) === squeezed(actual),
    wanted === found,
    wanted === `${family}/*+${suffix}`,
    isPlainJson && isJsonType(wanted) && isJsonType(found),
    wanted === `${family}/*`,
    wanted === '*/*',
  ];
  return steps.includes(true) ? steps.indexOf(true) : undefined;
}

export function chooseMedia(all: Media[], contentType: string): Media | undefined {
  let best: Media | undefined;
  let bestDistance = Infinity;
  for (const media of all) {
    const found = distance(media.type, contentType) ?? Infinity;
    if (found >= bestDistance) continue;
    best = media;
    bestDistance = found;
  }
  return best;
}

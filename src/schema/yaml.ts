// YAML as schemas and OpenAPI specs use it: 1.2, so that `no` and `2024-01-01` stay text, with `<<` merges.
import {
  constructFromEvents,
  CORE_SCHEMA,
  EVENT_ID,
  FAILSAFE_SCHEMA,
  getScalarValue,
  mergeTag,
  parseEvents,
  YAMLException,
  type Event,
} from 'js-yaml';
import { Problem } from '../model/diagnostic.ts';
import { grouped } from '../support/text.ts';

const SCHEMA = CORE_SCHEMA.withTags(mergeTag);
const PARSING = { maxDepth: 500 };
const MAX_MERGED_KEYS = 1_000_000;
/** The parser keeps an event for each, so a text of nothing but `[],` would take gigabytes. */
const MAX_VALUES = 5_000_000;

/** About as many bytes as the value would take with its aliases written out. */
function expandedSize(value: unknown, sizes: Map<object, number>): number {
  if (typeof value !== 'object' || value === null) return String(value).length + 1;
  const known = sizes.get(value);
  if (known !== undefined) return known;
  // A value that is met again while it is measured holds itself.
  sizes.set(value, Infinity);
  let size = 2;
  for (const [key, member] of Object.entries(value)) size += key.length + expandedSize(member, sizes);
  sizes.set(value, size);
  return size;
}

function checkDensity(text: string): void {
  const valueStarts = /[\n,[{]|- /g;
  for (let count = 0; valueStarts.test(text); count++) {
    if (count > MAX_VALUES) throw new Problem(`it has more than ${grouped(MAX_VALUES)} lines and values`);
  }
}

/** `{{team}}` is a mapping whose key is a mapping. The library refuses that too, but blames line 1. */
function checkKeys(text: string, events: Event[]): void {
  const open: { isMapping: boolean; nodes: number }[] = [];
  for (const event of events) {
    if (event.type === EVENT_ID.POP) {
      open.pop();
      continue;
    }
    const parent = open.at(-1);
    const isKey = parent?.isMapping && parent.nodes++ % 2 === 0;
    if (event.type === EVENT_ID.SCALAR || event.type === EVENT_ID.ALIAS) continue;
    if (isKey)
      YAMLException.throwAt(
        text,
        startOf(event),
        'a key must be text; put a value such as {{name}} in quotes',
      );
    open.push({ isMapping: event.type === EVENT_ID.MAPPING, nodes: 0 });
  }
}

/** Undefined if the text has a tag such as `!!int`, which says that a value is not text. */
export function parseYamlAsText(text: string): unknown {
  const options = { source: text, schema: FAILSAFE_SCHEMA.withTags(mergeTag), json: true };
  try {
    return constructFromEvents(parseEvents(text, PARSING), {
      ...options,
      maxTotalMergeKeys: MAX_MERGED_KEYS,
    })[0];
  } catch (error) {
    if (error instanceof YAMLException) return undefined;
    throw error;
  }
}

export function parseYaml(text: string, maxBytes: number): unknown {
  checkDensity(text);
  const events = parseEvents(text, PARSING);
  checkKeys(text, events);
  const options = { source: text, schema: SCHEMA, json: true, maxTotalMergeKeys: MAX_MERGED_KEYS };
  const [value] = constructFromEvents(events, options);
  const hasAliases = events.some((event) => event.type === EVENT_ID.ALIAS);
  if (hasAliases && expandedSize(value, new Map()) > maxBytes) {
    throw new Problem('its YAML aliases expand too far', { hint: 'Use $ref in place of nested aliases.' });
  }
  return value;
}

/** Where a member's name is in the text, and the members of its value. */
export type Outline = Map<string, { offset: number; members: () => Outline }>;

function startOf(event: Event): number {
  if (event.type === EVENT_ID.SCALAR) return event.valueStart;
  if (event.type === EVENT_ID.ALIAS) return event.anchorStart;
  return 'start' in event ? event.start : 0;
}

/** The index after the node that starts at this one. */
function endOfNode(events: Event[], start: number): number {
  let depth = 0;
  for (let index = start; index < events.length; index++) {
    const type = events[index]?.type;
    if (type === EVENT_ID.MAPPING || type === EVENT_ID.SEQUENCE) depth++;
    else if (type === EVENT_ID.POP) depth--;
    if (depth === 0) return index + 1;
  }
  return events.length;
}

function outlineOfNode(text: string, events: Event[], start: number): Outline {
  const outline: Outline = new Map();
  const isMapping = events[start]?.type === EVENT_ID.MAPPING;
  const end = endOfNode(events, start) - 1;
  let index = start + 1;
  while (index < end) {
    const first = events[index] as Event;
    const valueIndex = isMapping ? endOfNode(events, index) : index;
    const isNamed = isMapping && first.type === EVENT_ID.SCALAR;
    const key = isNamed ? getScalarValue(text, first) : String(outline.size);
    outline.set(key, { offset: startOf(first), members: () => outlineOfNode(text, events, valueIndex) });
    index = endOfNode(events, valueIndex);
  }
  return outline;
}

export function outlineOfYaml(text: string): Outline {
  // The first event opens the document.
  return outlineOfNode(text, parseEvents(text, PARSING), 1);
}

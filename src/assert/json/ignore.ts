// Takes the places that `ignore` lines name out of a JSON value.
import { withSpan } from '../../model/diagnostic.ts';
import type { JsonDocument, Location } from '../../model/json-document.ts';
import type { Template } from '../../model/template.ts';
import { isObject, type Value } from '../../model/value.ts';
import { findMatches } from '../jsonpath/select.ts';
import type { CheckScope } from '../scope.ts';

export interface IgnoredLocation {
  location: Location;
  /** Named by its index or a slice. Closing the gap would put another item in that position. */
  keepsPosition: boolean;
}

export async function findIgnored(
  document: JsonDocument,
  paths: Template[],
  scope: CheckScope,
): Promise<IgnoredLocation[]> {
  const lists: IgnoredLocation[][] = [];
  for (const template of paths) {
    try {
      const path = scope.render(template);
      const keepsPosition = /\[[\d\s:,-]+\]$/.test(path);
      const matches = await findMatches(document, path, true);
      lists.push(matches.map(({ location }) => ({ location, keepsPosition })));
    } catch (error) {
      throw withSpan(error, template.span);
    }
  }
  return lists.flat();
}

function parentOf(root: Value, location: Location): Value | undefined {
  let value: Value | undefined = root;
  for (const step of location.slice(0, -1)) {
    const holdsStep: boolean = (isObject(value) || Array.isArray(value)) && Object.hasOwn(value, step);
    value = holdsStep ? (value as Record<string, Value>)[step] : undefined;
  }
  return value;
}

function closeGaps(list: Value[]): void {
  const kept = list.flatMap((item) => [item]);
  list.length = 0;
  for (const item of kept) list.push(item);
}

/** Changes `root`. An item that keeps its position becomes `filler`. */
export function removeIgnored(root: Value, places: IgnoredLocation[], filler: Value): void {
  const listsWithGaps = new Set<Value[]>();
  for (const { location, keepsPosition } of places) {
    const parent = parentOf(root, location);
    const step = location.at(-1);
    if (step === undefined) continue;
    if (isObject(parent)) Reflect.deleteProperty(parent, step);
    if (!Array.isArray(parent) || !Object.hasOwn(parent, step)) continue;
    if (keepsPosition) parent[Number(step)] = filler;
    else if (Reflect.deleteProperty(parent, step)) listsWithGaps.add(parent);
  }
  listsWithGaps.forEach(closeGaps);
}

import { Problem } from '../../model/diagnostic.ts';
import type { Span } from '../../model/source.ts';
import { isObject, toText, type Found, type Value } from '../../model/value.ts';
import { isJson } from '../../support/json-text.ts';

/** The part of a variable's JSON that a path such as `user.roles[0]` names. The path starts with the variable. */
export function readMember(json: string, path: string, span: Span): string {
  const [root, ...steps] = path.match(/[^.[\]]+/g) ?? [];
  let found: Found = isJson(json) ? (JSON.parse(json) as Value) : undefined;
  for (const step of steps) {
    if (Array.isArray(found)) found = found[Number(step)];
    else found = isObject(found) && Object.hasOwn(found, step) ? found[step] : undefined;
  }
  if (found !== undefined) return toText(found);
  throw new Problem(`the variable ${path} is not set`, {
    span,
    hint: `${root} is set, but has no such member.`,
  });
}

// Finds the operations whose responses may list the values of a path parameter.
import { cached } from '../support/lazy.ts';
import { hasParameter, nounOf, parameterPlaces, stemOf, wordsOf } from './nouns.ts';
import type { Operation } from './operations.ts';
import { PARAMETER } from './routes.ts';

const MAX_LISTS_TRIED = 4;

/** The same for two paths that differ only in their parameters' names or a last slash. */
const shapeOf = (segments: string[]): string =>
  segments
    .join('/')
    .replace(PARAMETER, '{}')
    .replace(/\/$/, '')
    .replace(/\.json$/, '');

/** A path up to its last parameter. A list can fill only the paths that start with its own scope. */
const scopeOf = (segments: string[]): string[] => segments.slice(0, segments.findLastIndex(hasParameter) + 1);

export class Lists {
  private readonly byShape = new Map<string, Operation>();
  private readonly byScopeAndNoun = new Map<string, Operation[]>();

  /** `operations` are the GETs that may be requested. */
  constructor(operations: Operation[]) {
    const shortestFirst = operations.toSorted((left, right) => left.segments.length - right.segments.length);
    for (const operation of shortestFirst) {
      const { segments } = operation;
      const scope = scopeOf(segments);
      const noun = nounOf(segments.slice(scope.length));
      cached(this.byShape, shapeOf(segments), () => operation);
      if (noun !== undefined)
        cached(this.byScopeAndNoun, `${shapeOf(scope)} ${noun}`, () => []).push(operation);
    }
  }

  /** For the path parameter at this position from the left, the best first. */
  find({ segments }: Operation, position: number, name: string): Operation[] {
    const places = parameterPlaces(segments);
    const above = segments.slice(0, places[position]);
    if (places[position - 1] === places[position]) return [];
    const scope = scopeOf(above);
    // `{petId}` and `{pet_name}` are about pets, wherever they stand.
    const nouns = [
      nounOf(above.slice(scope.length)),
      stemOf(wordsOf(name).replace(/ ?(?:id|uuid|name|slug|key)$/, '')),
    ];
    const named = (within: string[]): Operation[] =>
      nouns.flatMap(
        (noun) => this.byScopeAndNoun.get(`${shapeOf(within)} ${noun}`)?.slice(0, MAX_LISTS_TRIED) ?? [],
      );
    const direct = this.byShape.get(shapeOf(above));
    const found = [...(direct && above.length > 0 ? [direct] : []), ...named(scope)];
    // An item of a wider list, such as all comments, need not belong to this parent, so those come last.
    for (let wider = scope; found.length === 0 && wider.length > 0;) {
      wider = scopeOf(wider.slice(0, -1));
      found.push(...named(wider));
    }
    return [...new Set(found)].slice(0, MAX_LISTS_TRIED);
  }
}

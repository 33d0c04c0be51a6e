// `openapi-discover`: fills path parameters from the items of list responses, from left to right.
import type { ResponseBody } from '../assert/body.ts';
import { Problem } from '../model/diagnostic.ts';
import { toText, type Value } from '../model/value.ts';
import { cached } from '../support/lazy.ts';
import { fieldFor, itemsOf, staysInSegment, type Field } from './list-items.ts';
import { Lists } from './lists.ts';
import { nounOf, parameterPlaces } from './nouns.ts';
import type { Operation } from './operations.ts';
import type { Parameter } from './parameters.ts';
import type { Argument, Arguments, SmokeRequest } from './request.ts';

/** What discovery needs from the test that it runs for. */
export interface DiscoveryContext {
  /** Requests a list with these path parameters. Throws a problem that says why there is none. */
  fetch(list: Operation, args: Arguments): Promise<ResponseBody>;
  /** False if these values would make the path that of another operation, as `export` would in `/orders/{id}`. */
  keepsRoute(args: Arguments): boolean;
}

/** The parameters that still have no value, and why. */
export interface Undiscovered {
  names: string[];
  reason: string;
}

/** The items of a list, or why there are none. */
type Listed = Value[] | string;

const pathCount = ({ segments }: Operation): number => parameterPlaces(segments).length;

const keyOf = (list: Operation, args: Arguments): string =>
  JSON.stringify([
    list.name,
    ...args.slice(0, pathCount(list)).map((argument) => toText(argument?.value ?? '')),
  ]);

/** The positions of the parameters that follow one another, like `{owner}/{repo}`. One item fills them all. */
function groupOf({ segments }: Operation, position: number): number[] {
  const places = parameterPlaces(segments);
  const follows = (index: number): boolean =>
    (places[index] ?? Infinity) - (places[index - 1] ?? -Infinity) <= 1;
  let first = position;
  while (follows(first)) first--;
  const group = [first];
  while (follows(first + group.length)) group.push(first + group.length);
  return group;
}

async function read(list: Operation, body: () => Promise<ResponseBody> | ResponseBody): Promise<Listed> {
  try {
    const items = await itemsOf((await body()).json(), nounOf(list.segments));
    return items.length > 0 ? items : `${list.name} lists nothing`;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    return `${list.name} gave no list (${error.message})`;
  }
}

export class Discovery {
  private readonly lists: Lists;
  private readonly wanted = new Set<Operation>();
  private readonly responses = new Map<string, Promise<Listed>>();

  /** `operations` are the GETs that may be requested. */
  constructor(operations: Operation[]) {
    this.lists = new Lists(operations);
  }

  /** Whether the spec has anything that may give this path parameter a value. */
  mayFind(request: SmokeRequest, position: number): boolean {
    if (request.parameters[position]?.firstEnumValue !== undefined) return true;
    const lists = this.listsFor(request, position);
    for (const { list } of lists) this.wanted.add(list);
    return lists.length > 0;
  }

  /** Keeps the response of a generated test, so that the list need not be requested again. */
  async remember(list: Operation, args: Arguments, body: ResponseBody): Promise<void> {
    if (this.wanted.has(list)) await cached(this.responses, keyOf(list, args), () => read(list, () => body));
  }

  async fill(
    request: SmokeRequest,
    known: Arguments,
    context: DiscoveryContext,
  ): Promise<Arguments | Undiscovered> {
    let args = known;
    const inPath = request.parameters.slice(0, pathCount(request.operation));
    for (const [position, { firstEnumValue: value }] of inPath.entries()) {
      if (args[position]) continue;
      const isEnum = value !== undefined && staysInSegment(toText(value));
      const found = isEnum
        ? args.with(position, { value, isDiscovered: true })
        : await this.find(request, position, args, context);
      if (typeof found === 'string') {
        const unset = inPath.filter(
          (parameter, index) => !args[index] && parameter.firstEnumValue === undefined,
        );
        return { names: unset.map(({ name }) => name), reason: found };
      }
      args = found;
    }
    return args;
  }

  /** Each list with the positions that one of its items fills. */
  private listsFor(
    { operation, parameters }: SmokeRequest,
    position: number,
  ): { list: Operation; positions: number[] }[] {
    const group = groupOf(operation, position);
    const lists = [position, group[0] as number].flatMap((start) =>
      this.lists.find(operation, start, (parameters[start] as Parameter).name),
    );
    return [...new Set(lists)].map((list) => ({
      list,
      positions: group.filter((each) => each >= pathCount(list) && each <= position),
    }));
  }

  private async find(
    request: SmokeRequest,
    position: number,
    args: Arguments,
    context: DiscoveryContext,
  ): Promise<Arguments | string> {
    const reasons: string[] = [];
    for (const { list, positions } of this.listsFor(request, position)) {
      const listed = await cached(this.responses, keyOf(list, args), () =>
        read(list, () => context.fetch(list, args)),
      );
      for (const item of typeof listed === 'string' ? [] : listed) {
        const field = fieldIn(
          item,
          nounOf(list.segments),
          positions.map((each) => [request.parameters[each] as Parameter, args[each]]),
        );
        const filled =
          field &&
          staysInSegment(field.text) &&
          args.with(position, { value: field.text, field: field.key, isDiscovered: true });
        if (filled && context.keepsRoute(filled)) return filled;
      }
      reasons.push(typeof listed === 'string' ? listed : `no item of ${list.name} has a value for it`);
    }
    return reasons[0] ?? 'no list has a value for it';
  }
}

/** The item's field for the last of these parameters, if it agrees with the values that the others already have. */
function fieldIn(
  item: Value,
  noun: string | undefined,
  group: [Parameter, Argument | undefined][],
): Field | undefined {
  const taken: string[] = [];
  let field: Field | undefined;
  for (const [parameter, argument] of group) {
    field = fieldFor(item, parameter, noun, taken);
    if (field && argument && field.text !== toText(argument.value ?? '')) return undefined;
    if (field) taken.push(field.key);
  }
  return field;
}

// The cookies and shared headers that pass from a file to those that depend on it. The nearest one wins.
import type { Cookie } from '../../model/cookie.ts';
import type { Header } from '../../model/exchange.ts';

/** It is filled in for each request that sends it, because it may hold a token that is renewed. */
export interface SharedHeader {
  name: string;
  render(): Header;
}

/** Each item with how many dependencies away it was set. The nearest come last. */
type ByDistance<Item> = ReadonlyMap<Item, number>;

export interface Session {
  cookies: ByDistance<Cookie>;
  headers: ByDistance<SharedHeader>;
  /** The origins that the user wrote in these files. A response may send credentials back to them. */
  origins: ReadonlySet<string>;
}

export const NO_SESSION: Session = { cookies: new Map(), headers: new Map(), origins: new Set() };

/** Keeps the nearest item for each key, and among equals the one from the dependency that is listed last. */
function nearest<Item>(all: ByDistance<Item>[], keyOf: (item: Item) => string): ByDistance<Item> {
  const farthestFirst = all.flatMap((items) => [...items]).sort(([, left], [, right]) => right - left);
  const winners = new Map(
    farthestFirst.map(([item, distance]) => [keyOf(item), [item, distance + 1] as const]),
  );
  return new Map(winners.values());
}

/** A file that only gives a captured value, one of `providers`, passes on its origins and nothing else. */
export function inherit(needs: Session[], providers: Session[]): Session {
  if (needs.length === 0 && providers.length === 0) return NO_SESSION;
  return {
    cookies: nearest(
      needs.map(({ cookies }) => cookies),
      ({ domain, path, name }) => `${domain} ${path} ${name}`,
    ),
    headers: nearest(
      needs.map(({ headers }) => headers),
      ({ name }) => name.toLowerCase(),
    ),
    origins: new Set([...needs, ...providers].flatMap(({ origins }) => [...origins])),
  };
}

/** The session that a test leaves: the cookies that it ended with, and its own shared headers over the inherited. */
export function extend(
  inherited: Session,
  cookies: Cookie[],
  headers: SharedHeader[],
  origins: ReadonlySet<string>,
): Session {
  return {
    cookies:
      cookies.length === 0
        ? NO_SESSION.cookies
        : new Map(cookies.map((cookie) => [cookie, inherited.cookies.get(cookie) ?? 0])),
    headers:
      headers.length === 0
        ? inherited.headers
        : new Map([...inherited.headers, ...headers.map((header) => [header, 0] as const)]),
    origins,
  };
}

// The cookies and shared headers that pass from a file to those that depend on it. The nearest one wins.
import type { Cookie } from '../../model/cookie.ts';
import type { Header } from '../../model/exchange.ts';

/** It is filled in for each request that sends it, because it may hold a token that is renewed. */
export interface SharedHeader {
  name: string;
  render(): Header;
}

/** Where a cookie or a header comes from. Many servers renew a cookie in every response, which does not make it nearer. */
interface Lineage<Item> {
  /** The item as it was first set, before any renewal. */
  first: Item;
  /** How many dependencies away that was. */
  distance: number;
  renewals: number;
}

type WithLineage<Item> = ReadonlyMap<Item, Lineage<Item>>;

export interface Session {
  cookies: WithLineage<Cookie>;
  headers: WithLineage<SharedHeader>;
  /** The origins that the user wrote in these files. A response may send credentials back to them. */
  origins: ReadonlySet<string>;
}

export const NO_SESSION: Session = { cookies: new Map(), headers: new Map(), origins: new Set() };

const cookieKey = ({ domain, path, name }: Cookie): string => `${domain} ${path} ${name}`;
const setHere = <Item>(item: Item): Lineage<Item> => ({ first: item, distance: 0, renewals: 0 });

/** For each key, the latest renewal of the nearest item. Among equals, the dependency that is listed last wins. */
function nearest<Item>(all: WithLineage<Item>[], keyOf: (item: Item) => string): WithLineage<Item> {
  const offered = all.flatMap((items) => [...items]);
  const farthestFirst = offered.toSorted(([, left], [, right]) => right.distance - left.distance);
  const lineages = new Map(farthestFirst.map(([item, lineage]) => [keyOf(item), lineage]));
  const latest = new Map(
    offered
      .sort(([, left], [, right]) => left.renewals - right.renewals)
      .map((pair) => [pair[1].first, pair]),
  );
  return new Map(
    [...lineages.values()].map(({ first, distance }) => {
      const [item, { renewals }] = latest.get(first) as [Item, Lineage<Item>];
      return [item, { first, distance: distance + 1, renewals }];
    }),
  );
}

/** A file that only gives a captured value, one of `providers`, passes on its origins and nothing else. */
export function inherit(needs: Session[], providers: Session[]): Session {
  if (needs.length === 0 && providers.length === 0) return NO_SESSION;
  const all = [...needs, ...providers];
  const origins = all.every((each) => each.origins === all[0]?.origins) ? all[0]?.origins : undefined;
  const cookies = needs.map((need) => need.cookies).filter(({ size }) => size > 0);
  const headers = needs.map((need) => need.headers).filter(({ size }) => size > 0);
  return {
    cookies: cookies.length > 0 ? nearest(cookies, cookieKey) : NO_SESSION.cookies,
    headers: headers.length > 0 ? nearest(headers, ({ name }) => name.toLowerCase()) : NO_SESSION.headers,
    origins: origins ?? new Set(all.flatMap((each) => [...each.origins])),
  };
}

/** What a test ended with. */
interface Ending {
  cookies: Cookie[];
  headers: SharedHeader[];
  origins: ReadonlySet<string>;
  /** A login's cookie starts a new session, even if it replaces an inherited one. */
  hasLogin: boolean;
}

/** The session that a test leaves to those that depend on it. */
export function extend(inherited: Session, { cookies, headers, origins, hasLogin }: Ending): Session {
  if (cookies.length === 0 && headers.length === 0)
    return { ...inherited, cookies: NO_SESSION.cookies, origins };
  const byKey = new Map([...inherited.cookies].map(([cookie, lineage]) => [cookieKey(cookie), lineage]));
  const lineageOf = (cookie: Cookie): Lineage<Cookie> => {
    const renewed = hasLogin ? undefined : byKey.get(cookieKey(cookie));
    return (
      inherited.cookies.get(cookie) ??
      (renewed ? { ...renewed, renewals: renewed.renewals + 1 } : setHere(cookie))
    );
  };
  return {
    cookies: new Map(cookies.map((cookie) => [cookie, lineageOf(cookie)])),
    headers: new Map([...inherited.headers, ...headers.map((header) => [header, setHere(header)] as const)]),
    origins,
  };
}

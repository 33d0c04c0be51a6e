/** Runs `create` on the first call and keeps its result. */
export function lazy<Result>(create: () => Result): () => Result {
  let kept: { result: Result } | undefined;
  return () => (kept ??= { result: create() }).result;
}

interface Cache<Key, Result> {
  has(key: Key): boolean;
  get(key: Key): Result | undefined;
  set(key: Key, result: Result): unknown;
}

export function cached<Key, Result>(cache: Cache<Key, Result>, key: Key, create: () => Result): Result {
  const known = cache.get(key);
  if (known !== undefined) return known;
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as Result;
}

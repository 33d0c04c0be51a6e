/** Runs `create` on the first call and keeps its result. */
export function lazy<Result>(create: () => Result): () => Result {
  let kept: { result: Result } | undefined;
  return () => (kept ??= { result: create() }).result;
}

export function cached<Key, Result>(cache: Map<Key, Result>, key: Key, create: () => Result): Result {
  if (!cache.has(key)) cache.set(key, create());
  return cache.get(key) as Result;
}

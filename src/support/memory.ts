// For what is kept until the end of a run, which may have 50,000 files.

/** A slice of a string keeps all of that string in memory. A trip through bytes makes a real copy. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}

/** An array that grew by `push` has room for 17 items; its copy has room for what it holds. */
export function trimmed<Item>(items: Item[]): Item[] {
  return items.length > 0 ? items.slice() : items;
}

/**
 * When most new objects survive, as while thousands of files are parsed, V8 doubles the space for them
 * again and again, up to 128 MB on Node 24, and never gives it back. This keeps it at its present size.
 */
export function stopGrowingYoungSpace(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--semi-space-growth-factor=1');
}

// For what is kept until the end of a run, which may have 50,000 files.

/** A slice of a string keeps all of that string in memory. A trip through bytes makes a real copy. */
export function detached(text: string): string {
  return Buffer.from(text).toString();
}

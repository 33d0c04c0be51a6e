// GitHub limits the size of a summary and of a comment, so long lists end early.

export const bytesOf = (text: string): number => Buffer.byteLength(text);

/** Renders items until the next one would not fit. Those after it cost no work. */
export function renderWhileFits<Item>(
  items: Item[],
  render: (item: Item, index: number) => string,
  maxBytes: number,
): string[] {
  const rendered: string[] = [];
  let room = maxBytes;
  for (const [index, item] of items.entries()) {
    const text = render(item, index);
    room -= bytesOf(text);
    if (room < 0) break;
    rendered.push(text);
  }
  return rendered;
}

/** Offsets into a source's text. */
export interface Span {
  start: number;
  end: number;
}

export interface Position {
  line: number;
  column: number;
  lineText: string;
}

export class Source {
  private lineStarts: number[] | undefined;

  constructor(
    /** The path as users see it. */
    readonly name: string,
    readonly text: string,
  ) {}

  locate(offset: number): Position {
    this.lineStarts ??= findLineStarts(this.text);
    const starts = this.lineStarts;
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const lineText = this.text.slice(start, starts[low + 1]).trimEnd();
    return { line: low + 1, column: offset - start + 1, lineText };
  }
}

function findLineStarts(text: string): number[] {
  const starts = [0];
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) starts.push(at + 1);
  return starts;
}

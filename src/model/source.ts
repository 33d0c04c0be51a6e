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
  /** Found only as far as was asked: of most files, only the first line is. */
  private readonly lineStarts: number[] = [0];

  constructor(
    /** The path as users see it. */
    readonly name: string,
    readonly text: string,
  ) {}

  locate(offset: number): Position {
    const starts = this.lineStarts;
    this.findLinesUpTo(offset);
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    const start = starts[low] ?? 0;
    const end = this.text.indexOf('\n', start);
    const lineText = this.text.slice(start, end < 0 ? undefined : end).trimEnd();
    return { line: low + 1, column: offset - start + 1, lineText };
  }

  private findLinesUpTo(offset: number): void {
    let end = this.text.indexOf('\n', this.lineStarts.at(-1));
    for (; end >= 0 && end < offset; end = this.text.indexOf('\n', end + 1)) this.lineStarts.push(end + 1);
  }
}

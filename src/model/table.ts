/** One row of the table that `each` names. */
export interface Row {
  /** Its line in the table's file. */
  line: number;
  /** In the order of the table's columns. Undefined where a JSON row lacks the key. */
  cells: (string | undefined)[];
  /** For each cell of a JSON row, whether it is a string. A CSV cell has no type of its own. */
  isString?: boolean[];
}

/** A row's values, by the names of the placeholders that use them. */
export interface RowValues extends ReadonlyMap<string, string> {
  /** The names whose values are strings, even if they read like `12` or `null`. */
  readonly strings?: ReadonlySet<string>;
}

export interface Table {
  /** Without the spaces around them. */
  columns: string[];
  headerLine: number;
  rows: Row[];
}

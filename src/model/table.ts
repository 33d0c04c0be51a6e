/** One row of the table that `each` names. */
export interface Row {
  /** Its line in the table's file. */
  line: number;
  /** In the order of the table's columns. Undefined where a JSON row lacks the key. */
  cells: (string | undefined)[];
}

export interface Table {
  /** Without the spaces around them. */
  columns: string[];
  headerLine: number;
  rows: Row[];
}

/** One row of a table or one record, by the positions of a layout. */
export interface Cells {
  /**
   * Stores the cell in `numbers[slot]` if it is a plain number. Otherwise the caller reads its text.
   * The number is not returned, because V8 would allocate for it.
   */
  plainNumber(column: number, numbers: Float64Array, slot: number): boolean;
  text(column: number): string;
}

/** Cells that are already text. */
export function textCells(texts: readonly string[]): Cells {
  return { plainNumber: () => false, text: (column) => texts[column] ?? '' };
}

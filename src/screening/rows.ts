// Streams are independent, so a batch is screened stream by stream, which keeps each one's state
// in the processor's cache. Its output is then put back into the order of the rows.

/** Items that were made out of order, with the row that gave rise to each. */
export class RowOrdered<T> {
  readonly items: T[] = [];
  private readonly rows: number[] = [];

  /** Credits `row` with the items added since the last call. */
  credit(row: number): void {
    while (this.rows.length < this.items.length) this.rows.push(row);
  }

  inRowOrder(): T[] {
    const { items, rows } = this;
    if (rows.every((row, i) => i === 0 || rows[i - 1] <= row)) return items;
    return items
      .map((_, i) => i)
      .sort((a, b) => rows[a] - rows[b])
      .map((i) => items[i]);
  }
}

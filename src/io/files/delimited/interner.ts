import type { RowScanner } from './row-scanner.js';

const SLOTS = 2 ** 16;

interface Entry {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** Gives the text of a column of few distinct values without making a string for each row. */
export class Interner {
  /** Indexed by a hash of the bytes. A collision evicts, which bounds the memory. */
  private readonly entries = new Array<Entry | undefined>(SLOTS);

  text(
    row: Pick<RowScanner, 'bytes' | 'starts' | 'ends' | 'count' | 'text'>,
    column: number,
  ): string {
    if (column >= row.count) return '';
    const { bytes } = row;
    const start = row.starts[column];
    const length = row.ends[column] - start;
    let hash = 0;
    for (let i = 0; i < length; i++) hash = Math.imul(hash ^ bytes[start + i], 0x9e3779b1);
    const entry = this.entries[hash >>> 16];
    if (entry?.bytes.length === length) {
      let i = 0;
      while (i < length && entry.bytes[i] === bytes[start + i]) i++;
      if (i === length) return entry.text;
    }
    const text = row.text(column);
    // The same bytes with a quote among them read differently inside quotes and outside.
    if (!text.includes('"')) {
      this.entries[hash >>> 16] = {
        bytes: new Uint8Array(bytes.subarray(start, start + length)),
        text,
      };
    }
    return text;
  }
}

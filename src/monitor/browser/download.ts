import type { Cell } from '../report-data.js';
import { h } from './dom.js';
import { isBlank } from './table.js';

const BYTE_ORDER_MARK = '\uFEFF';

function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return isBlank(cell) ? '' : String(cell);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Saves rows as CSV, marked as UTF-8 so that Excel reads other scripts correctly. */
export function downloadCsv(name: string, rows: readonly (readonly Cell[])[]): void {
  const lines = rows.map((row) => `${row.map(csvCell).join(',')}\n`);
  const href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, ...lines], { type: 'text/csv' }));
  h('a', { href, download: `${name.replace(/[^\p{L}\p{N}_-]+/gu, '_')}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

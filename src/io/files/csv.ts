import { withOutput } from './output.js';

export type CsvCell = string | number | boolean | null | undefined;

/** What a spreadsheet would run as a formula. A plain negative number is not. */
const FORMULA = /^(?!-\d+(\.\d+)?$)(\s*[=+\-@＝＋－＠]|[\t\r])/;
/** Semicolons and tabs too, since spreadsheets in some locales split on them. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;
const CHUNK_LENGTH = 65_536;

export function csvCell(cell: CsvCell): string {
  if (cell === null || cell === undefined || Number.isNaN(cell)) return '';
  if (typeof cell !== 'string') return String(cell);
  const text = FORMULA.test(cell) ? `'${cell}` : cell;
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function csvLine(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}

/** Writes a table atomically, or to standard output if there is no path. */
export function writeCsv(
  path: string | undefined,
  columns: readonly string[],
  rows: Iterable<readonly CsvCell[]>,
): Promise<void> {
  return withOutput(path, async (output) => {
    let text = csvLine(columns);
    for (const row of rows) {
      text += csvLine(row);
      if (text.length < CHUNK_LENGTH) continue;
      await output.write(text);
      if (output.closed) return;
      text = '';
    }
    await output.write(text);
  });
}

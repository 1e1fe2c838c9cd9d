// Text for people at a terminal.

/** Control characters, line separators, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Escapes whatever a terminal would obey, so that a user's text stays text on one line. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function printableLines(text: string): string {
  return text.split('\n').map(printable).join('\n');
}

/** 1234567 as 1,234,567. `toLocaleString` would cost 20 ms of start-up. */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** A count with its noun: "1 record", "2,000 records". */
export function countOf(count: number, noun: string, plural = `${noun}s`): string {
  return `${formatCount(count)} ${count === 1 ? noun : plural}`;
}

const NUMERIC = /^(-?[\d.,]+(e[-+]?\d+)?%?|-|)$/;

/** Aligned columns, with numbers to the right. Each line ends with a line feed. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly (string | number)[])[],
): string {
  const body = rows.map((row) => row.map((cell) => printable(String(cell))));
  const columns = header.map((title, i) => ({
    width: body.reduce((width, row) => Math.max(width, row[i]?.length ?? 0), title.length),
    numeric: body.every((row) => NUMERIC.test(row[i] ?? '')),
  }));
  const line = (row: readonly string[]): string =>
    columns
      .map(({ width, numeric }, i) => (row[i] ?? '')[numeric ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd();
  return [header, ...body].map((row) => `${line(row)}\n`).join('');
}

const LINE = /(\S.{0,98}|\S+)(?: +|$)/g;

/** Breaks a paragraph at spaces. Each line ends with a line feed. */
export function wrap(paragraph: string): string {
  return paragraph.replace(LINE, '$1\n');
}

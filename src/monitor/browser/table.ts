import type { Cell } from '../report-data.js';
import { h, type Child } from './dom.js';
import { BLANK, number } from './format.js';

export interface Column<Row> {
  readonly label: string;
  /** The heading in a downloaded file, where it differs from the label. */
  readonly field?: string;
  readonly meaning?: string;
  /** What is searched, sorted and downloaded. */
  readonly value: (row: Row) => Cell;
  readonly format?: (value: number, row: Row) => Child;
  readonly render?: (row: Row) => Child;
}

export const isBlank = (value: Cell): value is null | undefined =>
  value === undefined || value === null;

export const filledColumns = <Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
): Column<Row>[] => columns.filter(({ value }) => rows.some((row) => !isBlank(value(row))));

export const alignment = <Row>({ value }: Column<Row>, rows: readonly Row[]): string =>
  rows.some((row) => typeof value(row) === 'number') ? 'numeric' : 'text';

function content<Row>({ value, format = number, render }: Column<Row>, row: Row): Child {
  if (render) return render(row);
  const cell = value(row);
  if (isBlank(cell)) return BLANK;
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return typeof cell === 'number' ? format(cell, row) : h('bdi', {}, cell);
}

/** A column is aligned by `all` of its rows, so that every page agrees with the heading. */
export function tableRows<Row>(
  columns: readonly Column<Row>[],
  rows: readonly Row[],
  all: readonly Row[] = rows,
): HTMLElement[] {
  const classes = columns.map((column) => alignment(column, all));
  return rows.map((row) =>
    h(
      'tr',
      {},
      ...columns.map((column, i) => h('td', { class: classes[i] }, content(column, row))),
    ),
  );
}

export function meanings<Row>(columns: readonly Column<Row>[]): HTMLElement[] {
  return columns.flatMap(({ label, meaning }) =>
    meaning ? [h('div', {}, h('dt', {}, label), ' ', h('dd', {}, meaning))] : [],
  );
}

/** A wide table scrolls by itself, and can be reached from the keyboard to do so. */
export const scroller = (label: string, table: HTMLElement): HTMLElement =>
  h('div', { class: 'scroller', tabindex: '0', role: 'group', 'aria-label': label }, table);

/** A short table that is shown whole. Columns with no values are left out. */
export function plainTable<Row>(
  label: string,
  allColumns: readonly Column<Row>[],
  rows: readonly Row[],
): HTMLElement {
  const columns = filledColumns(allColumns, rows);
  const headings = columns.map((column) =>
    h('th', { scope: 'col', class: alignment(column, rows) }, column.label),
  );
  const head = h('thead', {}, h('tr', {}, ...headings));
  const table = h('table', {}, head, h('tbody', {}, ...tableRows(columns, rows)));
  return h('div', {}, scroller(label, table), h('dl', { class: 'meanings' }, ...meanings(columns)));
}

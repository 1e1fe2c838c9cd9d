import { ABSENT } from '../../../screening/input/columns.js';
import { isNumeric } from '../../../screening/input/numbers.js';
import { ContentError } from '../errors.js';
import type { TablePlan } from './plan.js';
import type { RowScanner } from './row-scanner.js';

/** Tables that were joined end to end repeat their header. If its columns move, so do the data. */
export function refuseOtherHeader(row: RowScanner, plan: TablePlan, line: number): void {
  const { layout, header } = plan;
  if (row.filled() < 2 || plan.isBare) return;
  const written = row.texts().map((name) => name.trim());
  const names = header.rowNames ? ['', ...written] : written;
  if (!names.includes(layout.names[layout.operands[0]]) || names.some(isNumeric)) return;
  const hasMoved = (column: number): boolean =>
    column !== ABSENT && ![column, ABSENT].includes(names.indexOf(layout.names[column]));
  if (![...layout.operands, layout.p, layout.sign, layout.stream].some(hasMoved)) return;
  throw new ContentError(
    'a second header has the columns in another order. Give each table as a file of its own',
    line,
  );
}

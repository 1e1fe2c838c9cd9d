// Works out how to read a column of numbers whose name, if it has one, says nothing.
import { isLayout, resolveLayout } from '../../../screening/input/layout.js';
import { bareStatistic, isMonotone, VALUES_TO_TELL } from '../bare-values.js';
import { ContentError } from '../errors.js';
import type { ReadOptions } from '../read-options.js';
import type { Header } from './find-header.js';
import type { Head } from './head.js';
import type { TablePlan } from './plan.js';
import { BLANKS, NONE } from './row-scanner.js';
import { cellsOf, numberStyle, showsMark, takeSample } from './sample.js';

const INDEXED_VECTOR = /^(?:"")?([,;\t])(?:"x"|0)$/;

/** The header that R ("x") or pandas (0) writes above a vector with no name. */
export function vectorHeader(head: Head): Header | undefined {
  const lines = head.lines();
  const at = lines.next().value;
  if (!at) return undefined;
  const separator = INDEXED_VECTOR.exec(at.text)?.[1].charCodeAt(0);
  if (separator) return { separator, names: ['', 'x'], rowNames: false, at };
  if (at.text !== '"x"') return undefined;
  return /^"[^"]*"\s+\S/.test(lines.next().value?.text ?? '')
    ? { separator: BLANKS, names: ['', 'x'], rowNames: true, at }
    : { separator: NONE, names: ['x'], rowNames: false, at };
}

/**
 * With no index, pandas' header passes for a value, and a p of 0 would be a discovery. Its real
 * values always have a decimal point or an exponent.
 */
function opensWithPandasHeader([first, ...rest]: readonly string[]): boolean {
  if (first !== '0' || rest.length < VALUES_TO_TELL - 1) return false;
  return rest.every((cell) => !/^-?\d+$/.test(cell)) && !isMonotone(rest.map(Number));
}

export function barePlan(head: Head, header: Header, options: ReadOptions): TablePlan {
  const labels = header.names.slice(0, -1);
  const sample = takeSample(head, header, (rows) => {
    const cells = cellsOf(rows, [labels.length]);
    const told =
      options.statistic !== undefined ||
      cells.length >= VALUES_TO_TELL ||
      /^-/.test(cells[0] ?? '');
    return told && showsMark(cells, header);
  });
  const cells = cellsOf(sample, [labels.length]);
  const style = numberStyle(cells, header, options);
  const layout = resolveLayout([...labels, bareStatistic(cells, style, options)], options);
  if (!isLayout(layout)) throw new ContentError(layout.reason);
  const plan = { header, layout, style, fewestFields: labels.length + 1, options, isBare: true };
  if (header.names.length > 0 || sample[0]?.[0] !== '0' || !opensWithPandasHeader(cells))
    return plan;
  return {
    ...plan,
    header: { ...header, names: ['0'] },
    doubt: `the 0 on line ${header.at.line} is taken for the header that pandas writes. If it is a value, add a line above it that says ${layout.form}`,
  };
}

// A pipe may carry a live stream, which must not wait, or a sorted table, which must. Its opening
// rows are all there is to tell them by.
import { keepsOneDirection, runsOneWay } from './sortedness.js';

/** Fewer rows than this are examined one by one, and more each time that they double. */
const FEW = 8;
const LONGEST_OPENING_TIE = 1024;

/** A sorted table opens with one of its extremes, and so not with a |z| between these. */
const ORDINARY = { least: 0.1, most: 1.5 };

export function nextLook(rows: number): number {
  return rows < FEW ? rows + 1 : 2 * rows;
}

export function mayOpenSortedTable(z: Float64Array): boolean {
  const first = Math.abs(z[0]);
  if (first >= ORDINARY.least && first <= ORDINARY.most) return false;
  // The top of a table that is only roughly sorted need not run one way.
  if (z.length < FEW) return runsOneWay(z) || z.every((value) => Math.abs(value) > ORDINARY.most);
  const isTied = z.length <= LONGEST_OPENING_TIE && z.every((value) => Math.abs(value) === first);
  return isTied || keepsOneDirection(z);
}

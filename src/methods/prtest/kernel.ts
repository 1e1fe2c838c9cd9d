// The mixing distribution lives on cells: the midpoints of a uniform grid on [−1, 1], then the null.
import type { Parameters } from './parameters.js';

export const GRID_POINTS = 64;
export const NULL_CELL = GRID_POINTS;
export const CELLS = GRID_POINTS + 1;

const SPACING = 2 / GRID_POINTS;

/** The u of each cell. */
export const NODES: Float64Array = Float64Array.from({ length: CELLS }, (_, cell) =>
  cell === NULL_CELL ? 0 : (cell + 0.5) * SPACING - 1,
);

const SUM_OF_SQUARES = NODES.reduce((sum, u) => sum + u * u, 0);

/** F0: `nullShare` on the null, and the rest in proportion to u². */
export function initialMasses(nullShare: number): Float64Array {
  return NODES.map((u, cell) =>
    cell === NULL_CELL ? nullShare : ((1 - nullShare) * u * u) / SUM_OF_SQUARES,
  );
}

/**
 * Writes exp(−(x − τu)² / 2) for every cell, over its value at the grid point nearest to x, and
 * returns the logarithm of that divisor. So no score, however large, gives a row of zeros.
 * On a uniform grid the ratios of neighbours form a geometric sequence, which saves an `exp` a point.
 */
export function fillKernel(row: Float64Array, start: number, x: number, tau: number): number {
  const step = tau * SPACING;
  const peak = Math.max(0, Math.min(GRID_POINTS - 1, Math.floor((x + tau) / step)));
  const distance = x - tau * NODES[peak];
  const decay = Math.exp(-step * step);
  const firstRatio = Math.exp(step * (distance - step / 2));
  row[start + peak] = 1;
  for (let cell = peak + 1, value = 1, ratio = firstRatio; cell < GRID_POINTS; cell++) {
    row[start + cell] = value *= ratio;
    ratio *= decay;
  }
  for (let cell = peak - 1, value = 1, ratio = decay / firstRatio; cell >= 0; cell--) {
    row[start + cell] = value *= ratio;
    ratio *= decay;
  }
  row[start + NULL_CELL] = Math.exp(((distance - x) * (distance + x)) / 2);
  return (-distance * distance) / 2;
}

/** Averages a row over u and −u, as befits a statistic whose sign is unknown. */
export function foldRow(row: Float64Array, start: number): void {
  for (let left = start, right = start + GRID_POINTS - 1; left < right; left++, right--) {
    row[left] = row[right] = (row[left] + row[right]) / 2;
  }
}

/** Writes a row for each z, and returns the sum of the logarithms of their divisors. */
export function fillKernels(
  table: Float64Array,
  z: Float64Array,
  { mean, sd, tau }: Parameters,
  folded: boolean,
): number {
  let logScale = 0;
  for (let test = 0; test < z.length; test++) {
    logScale += fillKernel(table, test * CELLS, (z[test] - mean) / sd, tau);
    if (folded) foldRow(table, test * CELLS);
  }
  return logScale;
}

/** The mixture density of one score, on the scale of its row of kernels. */
export function mixtureAt(masses: Float64Array, row: Float64Array): number {
  let mixture = 0;
  for (let cell = 0; cell < CELLS; cell++) mixture += masses[cell] * row[cell];
  return mixture;
}

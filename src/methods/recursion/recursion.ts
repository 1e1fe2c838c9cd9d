// Predictive recursion for the two-groups model (Martin & Tokdar 2012, equation 4).
import type { Alternative } from '../statistics.js';
import { kernelRatios, type Grid } from './grid.js';

export interface Recursion {
  /** The latest iterate, a mixture over the grid. */
  readonly iterate: Float64Array;
  /** A running average of the iterates. Unlike them, it remembers rare effects. */
  readonly average: Float64Array;
}

export interface Step {
  /** The weight w of equation 4. */
  weight: number;
  /** The new iterate's share of the average. */
  averaging: number;
  /** The mass moved to `shape`, so that no point of the grid dies out. */
  pull: number;
}

/** What the other values and the prior are taken to have given a point, at the least. */
const MIN_REMAINDER = 0.1;

let scratch = new Float64Array(64);

function ratiosAt(grid: Grid, x: number): Float64Array {
  if (scratch.length <= 2 * grid.size) scratch = new Float64Array(1 + 2 * grid.size);
  kernelRatios(grid, x, scratch);
  return scratch;
}

/** Learns from one standardised score. A folded model sees only its size. */
export function learn(
  grid: Grid,
  { iterate, average }: Recursion,
  x: number,
  folded: boolean,
  { weight, averaging, pull }: Step,
  shape: Float64Array,
): void {
  const { size } = grid;
  const ratios = ratiosAt(grid, x);
  if (folded) {
    for (let k = 1; k <= size; k++)
      ratios[k] = ratios[size + k] = (ratios[k] + ratios[size + k]) / 2;
  }
  let right = iterate[0];
  let left = 0;
  for (let k = 1; k <= size; k++) {
    right += iterate[k] * ratios[k];
    left += iterate[size + k] * ratios[size + k];
  }
  const kept = 1 - weight - pull;
  const gain = weight / (right + left);
  for (let k = 2 * size; k >= 0; k--) {
    const mass = iterate[k] * (kept + gain * ratios[k]) + pull * shape[k];
    iterate[k] = mass;
    average[k] += averaging * (mass - average[k]);
  }
}

/** The mixture's density at x over the null density. */
export function densityRatio(grid: Grid, mixture: Float64Array, x: number): number {
  const ratios = ratiosAt(grid, x);
  let total = 0;
  for (let k = 0; k < mixture.length; k++) total += mixture[k] * ratios[k];
  return total;
}

/** The probability that x is null or, under a one-sided alternative, an effect the wrong way. */
export function localFdr(
  grid: Grid,
  mixture: Float64Array,
  x: number,
  alternative: Alternative,
): number {
  const { size } = grid;
  const ratios = ratiosAt(grid, x);
  let right = 0;
  let left = 0;
  for (let k = 1; k <= size; k++) {
    right += mixture[k] * ratios[k];
    left += mixture[size + k] * ratios[size + k];
  }
  const unwanted = alternative === 'greater' ? left : alternative === 'less' ? right : 0;
  return Math.min(1, (mixture[0] + unwanted) / (mixture[0] + right + left));
}

/**
 * `mixture` with its learning from x undone, to first order, where x made up `share` of it. A value
 * that is scored again must not count as evidence for itself.
 */
export function unlearn(grid: Grid, mixture: Float64Array, x: number, share: number): Float64Array {
  const loss = share / densityRatio(grid, mixture, x);
  const ratios = ratiosAt(grid, x);
  return mixture.map((mass, k) => mass * Math.max(MIN_REMAINDER, 1 - loss * ratios[k]));
}

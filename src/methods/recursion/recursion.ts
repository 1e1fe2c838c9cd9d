// Predictive recursion for the two-groups model (Martin & Tokdar 2012, equation 4).
import { kernelRatios, type Grid } from './grid.js';

/** Equation 4, in place, for one standardised score. A folded model sees only its size. */
export function learn(
  grid: Grid,
  mixture: Float64Array,
  x: number,
  folded: boolean,
  weight: number,
): void {
  const { size } = grid;
  const ratios = kernelRatios(grid, x);
  let density = mixture[0];
  for (let k = 1, j = size + 1; k <= size; k++, j++) {
    if (folded) ratios[k] = ratios[j] = (ratios[k] + ratios[j]) / 2;
    density += mixture[k] * ratios[k] + mixture[j] * ratios[j];
  }
  const kept = 1 - weight;
  const gain = weight / density;
  mixture[0] *= kept + gain;
  for (let k = 1, j = size + 1; k <= size; k++, j++) {
    mixture[k] *= kept + gain * ratios[k];
    mixture[j] *= kept + gain * ratios[j];
  }
}

/** The mixture's density at x over the null density. */
export function densityRatio(grid: Grid, mixture: Float64Array, x: number): number {
  const ratios = kernelRatios(grid, x);
  let total = 0;
  for (let k = 0; k < mixture.length; k++) total += mixture[k] * ratios[k];
  return total;
}

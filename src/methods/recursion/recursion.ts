// Predictive recursion for the two-groups model (Martin & Tokdar 2012, equation 4).
import { growthAt, kernelRatios, type Grid } from './grid.js';

/** Equation 4, in place, for one standardised score. A folded mixture is, and stays, symmetric. */
export function learn(
  grid: Grid,
  mixture: Float64Array,
  x: number,
  folded: boolean,
  weight: number,
): void {
  // The kernel ratios are those of `kernelRatios`, made twice over: storing them would cost more.
  const { gap, size, damping } = grid;
  const growth = growthAt(grid, x);
  const decay = 1 / growth;
  let firstUp = growth;
  let firstDown = decay;
  for (let k = 1; k < gap; k++) {
    firstUp *= growth;
    firstDown *= decay;
  }
  let density = mixture[0];
  for (let k = 1, up = firstUp, down = firstDown; k <= size; k++, up *= growth, down *= decay) {
    density += damping[k] * (mixture[k] * up + mixture[size + k] * down);
  }
  const kept = 1 - weight;
  const gain = weight / density;
  mixture[0] *= kept + gain;
  for (
    let k = 1, up = gain * firstUp, down = gain * firstDown;
    k <= size;
    k++, up *= growth, down *= decay
  ) {
    mixture[k] *= kept + damping[k] * (folded ? (up + down) / 2 : up);
    mixture[size + k] *= kept + damping[k] * (folded ? (up + down) / 2 : down);
  }
}

/** The mixture's density at x over the null density. */
export function densityRatio(grid: Grid, mixture: Float64Array, x: number): number {
  const ratios = kernelRatios(grid, x);
  let total = 0;
  for (let k = 0; k < mixture.length; k++) total += mixture[k] * ratios[k];
  return total;
}

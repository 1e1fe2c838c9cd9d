import { drawBinomial } from './binomial.js';
import type { Random } from './random.js';

/** Deals the trials out in proportion to the weights. */
export function drawMultinomial(
  random: Random,
  trials: number,
  weights: ArrayLike<number>,
): Float64Array {
  const counts = new Float64Array(weights.length);
  let sum = 0;
  const weightUpTo = counts.map((_, cell) => (sum += weights[cell]));
  for (let cell = weights.length - 1; cell >= 0 && trials > 0; cell--) {
    counts[cell] = drawBinomial(random, trials, weights[cell] / weightUpTo[cell]);
    trials -= counts[cell];
  }
  return counts;
}

import { drawBeta, type Random } from './random.js';

const DIRECT_TRIALS = 16;

/** Exact, in time log(trials): the median of the trials' uniforms is a beta draw (Devroye 1986). */
export function drawBinomial(random: Random, trials: number, probability: number): number {
  let successes = 0;
  while (trials > DIRECT_TRIALS) {
    const rank = Math.floor(trials / 2) + 1;
    const median = drawBeta(random, rank, trials + 1 - rank);
    if (median < probability) {
      successes += rank;
      trials -= rank;
      probability = (probability - median) / (1 - median);
    } else {
      trials = rank - 1;
      probability /= median;
    }
  }
  for (let trial = 0; trial < trials; trial++) if (random() < probability) successes++;
  return successes;
}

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

import { drawBeta, type Random } from './random.js';

/** A binomial draw in logarithmic time: the median of the uniforms halves the trials at each step. */
export function drawBinomial(random: Random, trials: number, probability: number): number {
  let successes = 0;
  while (trials > 24) {
    const rank = Math.ceil(trials / 2);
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
  for (; trials > 0; trials--) if (random() < probability) successes++;
  return successes;
}

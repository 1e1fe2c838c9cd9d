import { effectiveSampleSize } from '../../src/methods/mcmc/diagnostics.js';
import { meanOf } from '../../src/methods/mcmc/estimate.js';

/** The mean of the draws of equally long chains, laid end to end, with its standard error. */
export function monteCarloMean(draws: readonly number[], chains: number) {
  const length = draws.length / chains;
  const apart = Array.from({ length: chains }, (_, k) => draws.slice(k * length, (k + 1) * length));
  const mean = meanOf(draws);
  const variance = meanOf(draws.map((draw) => (draw - mean) ** 2));
  const ess = effectiveSampleSize(apart);
  return { mean, ess, error: Math.sqrt(variance / ess) };
}

/** How many standard errors the mean of the draws is from `expected`. */
export function errorsFrom(expected: number, draws: readonly number[], chains: number) {
  const { mean, error } = monteCarloMean(draws, chains);
  return Math.abs(mean - expected) / error;
}

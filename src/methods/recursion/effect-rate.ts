import { binCentre, type Histogram } from '../null-fit/histogram.js';
import { GRID, withRate } from './online-model.js';
import { densityRatio } from './recursion.js';

/** Candidate rates, evenly spaced in log odds from 0.0009 to 0.73. */
const RATES = Array.from({ length: 17 }, (_, i) => 1 / (1 + Math.exp(7 - i / 2)));

/**
 * The posterior mean of the share of effects in a histogram, given their shape. With probability
 * `unchanged` the prior keeps the rate of `mixture`; otherwise it is flat in log odds.
 */
export function estimateRate(
  histogram: Histogram,
  standardise: (z: number) => number,
  mixture: Float64Array,
  unchanged: number,
  inflation: number,
): number {
  const rates = [1 - mixture[0], ...RATES];
  const shape = withRate(mixture, 1);
  const logLikelihoods = rates.map((rate) => histogram.outliers * Math.log(rate));
  histogram.counts.forEach((count, bin) => {
    if (count === 0) return;
    const ratio = densityRatio(GRID, shape, standardise(binCentre(histogram, bin)));
    for (let i = 0; i < rates.length; i++) {
      logLikelihoods[i] += count * Math.log(1 + rates[i] * (ratio - 1));
    }
  });
  const best = Math.max(...logLikelihoods);
  let total = 0;
  let mean = 0;
  rates.forEach((rate, i) => {
    const prior = i === 0 ? unchanged : (1 - unchanged) / RATES.length;
    const weight = prior * Math.exp((logLikelihoods[i] - best) / inflation);
    total += weight;
    mean += weight * rate;
  });
  return mean / total;
}

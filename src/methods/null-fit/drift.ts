import type { NullEstimate } from './estimate.js';
import type { GapFit } from './gap-mixture.js';
import { binCentre, type Histogram } from './histogram.js';

/** A trend counts for nothing until its χ² on 2 df passes this (3% by chance), then for ever more. */
const NOISE_LEVEL = 7;
/** A steeper trend is more likely a step, which a forecast would overshoot. In sds, and in log sd. */
const MAX_SHIFT = 0.15;
/** The variance of a time that is uniform on (−½, ½). */
const TIME_VARIANCE = 1 / 12;

/**
 * Carries a null fitted to a whole sample along its linear trend to `time`, where the sample runs
 * from −½ to ½. The slopes are one scoring step from none, shrunk as by James and Stein.
 * The null is never narrowed on a forecast, since a wrong one would make false discoveries.
 */
export function followDrift(
  histogram: Histogram,
  fit: GapFit,
  estimate: NullEstimate,
  time: number,
  inflation: number,
): NullEstimate {
  const slopes = [(x: number): number => x, (x: number): number => x * x - 1].map((nullScore) => {
    let trend = 0;
    let information = 0;
    histogram.counts.forEach((count, bin) => {
      const x = (binCentre(histogram, bin) - fit.mean) / fit.sd;
      const score = fit.nullProbability[bin] * nullScore(x);
      trend += score * histogram.times[bin];
      information += count * score * score * TIME_VARIANCE;
    });
    return { value: trend / information, chiSquare: trend ** 2 / (information * inflation) };
  });
  const chiSquare = slopes[0].chiSquare + slopes[1].chiSquare;
  if (!(chiSquare > NOISE_LEVEL)) return estimate;
  const reach = time * (1 - NOISE_LEVEL / chiSquare);
  return {
    mean:
      estimate.mean +
      estimate.sd * Math.max(-MAX_SHIFT, Math.min(MAX_SHIFT, slopes[0].value * reach)),
    sd: estimate.sd * Math.exp(Math.max(0, Math.min(MAX_SHIFT, slopes[1].value * reach))),
    df: estimate.df / (1 + reach ** 2 / TIME_VARIANCE),
  };
}

import type { GapFit } from './gap-mixture.js';
import { binCentre, type Histogram } from './histogram.js';

/** Departures smaller than this χ² per observation are harmless, however significant. */
const TOLERATED = 0.02;

/** Whether the values within two null sds of the centre plainly do not follow the fit. */
export function centreMisfits(histogram: Histogram, fit: GapFit, inflation: number): boolean {
  let chiSquare = 0;
  let cells = 0;
  histogram.counts.forEach((count, bin) => {
    const central = Math.abs(binCentre(histogram, bin) - fit.mean) < 2 * fit.sd;
    if (!central || fit.expected[bin] < 2) return;
    chiSquare += (count - fit.expected[bin]) ** 2 / fit.expected[bin];
    cells++;
  });
  const noise = inflation * (cells + 8 * Math.sqrt(2 * cells));
  return chiSquare > noise + TOLERATED * histogram.total;
}

/** Beyond this distance, N(0, 1) has a quarter of a percent of its mass on each side. */
const THEORETICAL_TAIL = 2.8;
const NARROW_SD = 0.9;
const MIN_SIDE_SHARE = 0.007;
const MIN_TAIL_RATIO = 0.2;

/**
 * Whether a narrow null's effects are on both sides and hardly reach the tails of N(0, 1). Exact
 * tests mixed with conservative ones look like that, and the supposed effects are the exact nulls.
 */
export function mimicsMixedVariances(histogram: Histogram, fit: GapFit): boolean {
  if (fit.sd > NARROW_SD) return false;
  const sides = [-1, 1].map((direction) => {
    let effects = 0;
    let tail = 0;
    histogram.counts.forEach((count, bin) => {
      const distance = direction * (binCentre(histogram, bin) - fit.mean);
      if (distance > 0) effects += count * (1 - fit.nullProbability[bin]);
      if (distance > THEORETICAL_TAIL) tail += count;
    });
    return { effects, tail };
  });
  return (
    sides.every(({ effects }) => effects > MIN_SIDE_SHARE * histogram.total) &&
    sides.some(({ effects, tail }) => tail < MIN_TAIL_RATIO * effects)
  );
}

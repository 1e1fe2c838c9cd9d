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

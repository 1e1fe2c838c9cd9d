import { sortedCopy } from '../../math/sorted.js';
import type { Pi0Estimate } from './estimate.js';

export interface QuantileSlopeEstimate extends Pi0Estimate {
  /** The estimated number of true nulls. */
  readonly nulls: number;
}

/**
 * Benjamini & Hochberg (2000): the slope from each ordered p-value to (n + 1, 1) rises while the
 * p-values are those of effects. The first one that falls gives the number of nulls.
 */
export function quantileSlopePi0(p: Float64Array): QuantileSlopeEstimate {
  const sorted = sortedCopy(p);
  const slope = (i: number): number => (1 - sorted[i]) / (p.length - i);
  let stop = Math.min(1, p.length - 1);
  while (stop < p.length - 1 && slope(stop) >= slope(stop - 1)) stop++;
  const nulls = Math.min(p.length, Math.floor(1 + 1 / slope(stop)));
  return { pi0: nulls / p.length, nulls };
}

import { sortedCopy } from '../../math/sorted.js';
import { meanOf } from '../mcmc/estimate.js';
import { boundedPi0, type Pi0Estimate } from './estimate.js';

export interface MomentEstimate extends Pi0Estimate {
  /** Twice the mean, with no cap of any kind. */
  readonly twiceMean: number;
}

/**
 * Pounds & Cheng (2006): twice the mean p-value, which errs upwards. As in limma's `propTrueNull`,
 * no ordered p-value counts for more than it would be if all were null.
 */
export function momentPi0(p: Float64Array): MomentEstimate {
  const capped = sortedCopy(p).map((value, i) => Math.min(value, (i + 0.5) / p.length));
  return { pi0: boundedPi0(2 * meanOf(capped), p.length), twiceMean: 2 * meanOf(p) };
}

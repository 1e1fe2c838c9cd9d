import { meanOf } from '../mcmc/estimate.js';
import { boundedPi0, type Pi0Estimate } from './estimate.js';

/** Pounds & Cheng (2006): twice the mean p-value. It needs no continuity, and errs upwards. */
export function momentPi0(p: Float64Array): Pi0Estimate {
  return { pi0: boundedPi0(2 * meanOf(p), p.length) };
}

import erfcx from '@stdlib/math-base-special-erfcx';
import { normalTailQuantile } from './normal-quantile.js';

export { normalTailQuantile };

export const LOG_SQRT_2PI = 0.5 * Math.log(2 * Math.PI);

/** The median of |Z| for a standard normal Z. */
export const MEDIAN_SIZE = 0.6745;

/** Below this log probability, `exp` nears the subnormal range and loses digits. */
const LOG_UNDERFLOW = -690;

export function normalLogDensity(z: number): number {
  return -0.5 * z * z - LOG_SQRT_2PI;
}

export function normalDensity(z: number): number {
  return Math.exp(normalLogDensity(z));
}

/** P(Z > z). */
export function normalTail(z: number): number {
  const beyond = 0.5 * erfcx(Math.abs(z) * Math.SQRT1_2) * Math.exp(-0.5 * z * z);
  return z < 0 ? 1 - beyond : beyond;
}

/** P(Z ≤ z). */
export function normalCdf(z: number): number {
  return normalTail(-z);
}

/** log P(Z > z), also where the probability itself underflows. */
export function normalLogTail(z: number): number {
  if (z < 0) return Math.log1p(-normalTail(-z));
  return Math.log(0.5 * erfcx(z * Math.SQRT1_2)) - 0.5 * z * z;
}

/** The z with log P(Z > z) = logP. */
export function normalLogTailQuantile(logP: number): number {
  if (logP > -Math.LN2) return -normalTailQuantile(-Math.expm1(logP));
  if (logP > LOG_UNDERFLOW) return normalTailQuantile(Math.exp(logP));
  let z = Math.SQRT2 * Math.sqrt(-logP);
  if (z > 1e100) return z;
  // Newton's method; the slope of the log tail is minus the inverse of Mills' ratio.
  for (let step = 0; step < 4; step++) {
    z += (normalLogTail(z) - logP) * Math.sqrt(Math.PI / 2) * erfcx(z * Math.SQRT1_2);
  }
  return z;
}

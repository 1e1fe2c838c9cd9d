// The densities and the local fdr of a fitted PRtest model.
import { LOG_SQRT_2PI } from '../../math/normal.js';
import type { PrtestFit } from './fit.js';
import { CELLS, fillKernel, mixtureAt, NULL_CELL } from './kernel.js';

export interface DensityPoint {
  readonly z: number;
  /** π·m0(z) and m(z). */
  readonly nullDensity: number;
  readonly mixtureDensity: number;
  readonly lfdr: number;
}

/** The model as a function of z. The tests beyond its reach are given a tail like 1 / z². */
export function prtestDensity(fit: PrtestFit): (z: number) => DensityPoint {
  const { mean, sd, tau, masses, folded, reach, shareBeyondReach } = fit;
  const sides = folded ? 2 : 1;
  const kernel = new Float64Array(CELLS);
  return (z) => {
    const logScale = fillKernel(kernel, 0, (z - mean) / sd, tau);
    const scale = (sides * (1 - shareBeyondReach) * Math.exp(logScale - LOG_SQRT_2PI)) / sd;
    const nullPart = masses[NULL_CELL] * kernel[NULL_CELL];
    const mixture = mixtureAt(masses, kernel);
    const tail = Math.abs(z) > reach ? (sides * shareBeyondReach * reach) / (2 * z * z) : 0;
    const mixtureDensity = scale * mixture + tail;
    const lfdr = tail > 0 ? (scale * nullPart) / mixtureDensity : nullPart / mixture;
    return { z, nullDensity: scale * nullPart, mixtureDensity, lfdr };
  };
}

export function prtestLfdr(fit: PrtestFit, z: Float64Array): Float64Array {
  const densityAt = prtestDensity(fit);
  return z.map((value) => densityAt(value).lfdr);
}

// A p-value of exactly 0 has underflowed, or was rounded, or no permutation was as extreme. The
// stream's other p-values tell which. Taking a rounded 0.004 for 1e-324 would be a false discovery.
import { foldedZFromP, zFromUpperP } from '../../methods/statistics.js';

/** With more decimals than this, p-values count as unrounded. */
const FINEST_GRAIN = 1e-6;
const Z_OF_ZERO = [foldedZFromP(0), zFromUpperP(0)];

export interface Resolution {
  /** The power of ten of which every p-value so far is a multiple; 0 if they are finer. */
  grain: number;
  smallest: number;
}

export function createResolution(): Resolution {
  return { grain: 1, smallest: 1 };
}

export function watchResolution(resolution: Resolution, p: number): void {
  if (p < resolution.smallest) resolution.smallest = p;
  while (resolution.grain > 0) {
    const steps = p / resolution.grain;
    if (steps > 0.5 && Math.abs(steps - Math.round(steps)) < 1e-7) return;
    resolution.grain = resolution.grain > 2 * FINEST_GRAIN ? resolution.grain / 10 : 0;
  }
}

/** The p-value to read a 0 as, or 0 where it is an underflow or z came from another statistic. */
export function readZero({ grain, smallest }: Resolution, z: number, tied: boolean): number {
  if (!Z_OF_ZERO.includes(Math.abs(z)) || smallest === 1) return 0;
  return grain > 0 ? grain : tied ? smallest : 0;
}

/** The z that replaces that of a zero read as `p`, from the same tail or tails. */
export function zOfReadZero(z: number, p: number): number {
  return Math.sign(z) * (Math.abs(z) === Z_OF_ZERO[0] ? foldedZFromP(p) : zFromUpperP(p));
}

import { quickExp } from '../../math/quick-exp.js';

/**
 * Where effects may lie, in null standard deviations: ±k·step, for `size` whole numbers k from
 * `gap` on. A mixture over it holds the null's mass, then the positive points', then the negative.
 */
export interface Grid {
  readonly step: number;
  readonly gap: number;
  readonly size: number;
  /** The location θ of each entry of a mixture. */
  readonly locations: Float64Array;
  /** exp(−θ²/2) for each. */
  readonly damping: Float64Array;
  /** A score beyond this counts as this, so that sums of kernel ratios stay finite. */
  readonly reach: number;
  /** Scratch space for `kernelRatios`. */
  readonly ratios: Float64Array;
}

const MAX_EXPONENT = 600;

export function createGrid(step: number, gap: number, size: number): Grid {
  const side = Array.from({ length: size }, (_, k) => (gap + k) * step);
  const locations = Float64Array.of(0, ...side, ...side.map((theta) => -theta));
  return {
    step,
    gap,
    size,
    locations,
    damping: locations.map((theta) => Math.exp(-0.5 * theta * theta)),
    reach: MAX_EXPONENT / side[size - 1],
    ratios: new Float64Array(locations.length).fill(1),
  };
}

/** The factor exp(step·x) between the undamped kernel ratios of neighbouring points. */
export function growthAt({ step, reach }: Grid, x: number): number {
  return quickExp(step * Math.max(-reach, Math.min(reach, x)));
}

/**
 * N(x | θ, 1) / N(x | 0, 1) = exp(θx − θ²/2) for each entry of a mixture, valid until the next call.
 * The ratio cannot underflow to 0/0 as the kernels do, and along the grid it is a geometric
 * sequence times a constant table: one exponential serves every point.
 */
export function kernelRatios(grid: Grid, x: number): Float64Array {
  const { gap, size, damping, ratios } = grid;
  const growth = growthAt(grid, x);
  const decay = 1 / growth;
  let up = 1;
  let down = 1;
  for (let k = 1 - gap; k < size; k++) {
    up *= growth;
    down *= decay;
    if (k < 0) continue;
    ratios[k + 1] = up * damping[k + 1];
    ratios[size + k + 1] = down * damping[k + 1];
  }
  return ratios;
}

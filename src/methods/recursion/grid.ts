/**
 * Where effects may lie, in null standard deviations: ±(first + k·step) for k below `size`.
 * A mixture over it holds the null's mass, then the positive points', then the negative ones'.
 */
export interface Grid {
  readonly first: number;
  readonly step: number;
  readonly size: number;
  /** exp(−θ²/2) at each positive point θ. */
  readonly damping: Float64Array;
}

/** The largest exponent of a kernel ratio: sums of such ratios stay finite. */
const MAX_EXPONENT = 600;

export function createGrid(first: number, step: number, size: number): Grid {
  const damping = Float64Array.from({ length: size }, (_, k) =>
    Math.exp(-0.5 * (first + k * step) ** 2),
  );
  return { first, step, size, damping };
}

export function mixtureLength(grid: Grid): number {
  return 1 + 2 * grid.size;
}

/** The location of each entry of a mixture. */
export function locations(grid: Grid): Float64Array {
  return Float64Array.from({ length: mixtureLength(grid) }, (_, index) => {
    if (index === 0) return 0;
    const distance = grid.first + ((index - 1) % grid.size) * grid.step;
    return index <= grid.size ? distance : -distance;
  });
}

/**
 * Writes N(x | θ, 1) / N(x | 0, 1) = exp(θx − θ²/2) for each entry of a mixture, from `offset` on.
 * The ratio cannot underflow to 0/0 as the kernels do, and along the grid it is a geometric
 * sequence times a constant table. A value far beyond the grid counts for its last point.
 */
export function kernelRatios(grid: Grid, x: number, ratios: Float64Array, offset = 0): void {
  const { first, step, size, damping } = grid;
  const reach = MAX_EXPONENT / (first + size * step);
  const bounded = x > reach ? reach : x < -reach ? -reach : x;
  const growth = Math.exp(step * bounded);
  const decay = 1 / growth;
  let up = Math.exp(first * bounded);
  let down = 1 / up;
  ratios[offset] = 1;
  for (let k = 0; k < size; k++) {
    ratios[offset + 1 + k] = up * damping[k];
    ratios[offset + 1 + size + k] = down * damping[k];
    up *= growth;
    down *= decay;
  }
}

/** The kept draws of one quantity, a list for each chain. */
export type Chains = readonly ArrayLike<number>[];

export type Interval = readonly [lower: number, upper: number];

/** A posterior mean with its central 95% credible interval. */
export interface Estimate {
  readonly mean: number;
  readonly interval: Interval;
}

export function meanOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** All the chains' draws in one new array. */
export function pooled(chains: Chains): Float64Array {
  const draws = new Float64Array(chains.reduce((count, chain) => count + chain.length, 0));
  let filled = 0;
  for (const chain of chains) {
    draws.set(chain, filled);
    filled += chain.length;
  }
  return draws;
}

/** Interpolates between order statistics, as R's default does. */
export function quantileOfSorted(sorted: ArrayLike<number>, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = sorted[Math.floor(position)];
  return below + (position % 1) * (sorted[Math.ceil(position)] - below);
}

/** The central interval that holds `mass` of the draws. */
export function credibleInterval(draws: ArrayLike<number>, mass: number = 0.95): Interval {
  if (draws.length === 0) throw new RangeError('A credible interval needs at least one draw');
  const sorted = Float64Array.from(draws).sort();
  return [quantileOfSorted(sorted, (1 - mass) / 2), quantileOfSorted(sorted, (1 + mass) / 2)];
}

export function estimateOf(draws: ArrayLike<number>): Estimate {
  return { mean: meanOf(draws), interval: credibleInterval(draws) };
}

// Rank-normalised diagnostics of Vehtari, Gelman, Simpson, Carpenter & Bürkner (2021).
import { normalTailQuantile } from '../../math/normal.js';
import { meanOf, pooled, quantileOfSorted, type Chains } from './estimate.js';

/** Halves shorter than this say nothing about mixing. */
const SHORTEST_HALF = 4;

/** Stands for an infinite R-hat, which JSON cannot hold. */
const WORST_RHAT = 100;

/** Each chain's two halves, cut to one length, so that a trend shows as a disagreement. */
function halves(chains: Chains): Float64Array[] {
  const length = Math.floor(Math.min(...chains.map((chain) => chain.length)) / 2);
  if (chains.length === 0 || length < SHORTEST_HALF) return [];
  if (!pooled(chains).every(Number.isFinite)) return [];
  return chains.flatMap((chain) => {
    const draws = Float64Array.from(chain);
    return [draws.subarray(0, length), draws.subarray(draws.length - length)];
  });
}

/** Replaces each draw by the normal score of its rank; ties share their mean rank. */
function normalScores(chains: Float64Array[]): Float64Array[] {
  const sorted = pooled(chains).sort();
  const scores = new Map<number, number>();
  for (let first = 0, end = 1; first < sorted.length; first = end++) {
    while (sorted[end] === sorted[first]) end++;
    const rank = (first + end + 1) / 2;
    scores.set(sorted[first], -normalTailQuantile((rank - 3 / 8) / (sorted.length + 1 / 4)));
  }
  return chains.map((chain) => chain.map((draw) => scores.get(draw) ?? 0));
}

function centre(draws: Float64Array): Float64Array {
  const mean = meanOf(draws);
  return draws.map((draw) => draw - mean);
}

function autocovariance(centred: Float64Array, lag: number): number {
  let sum = 0;
  for (let i = lag; i < centred.length; i++) sum += centred[i] * centred[i - lag];
  return sum / centred.length;
}

/** The mean variance within a chain, and the estimate of the posterior variance from them all. */
function variances(chains: Float64Array[]): { within: number; total: number } {
  const { length } = chains[0];
  const biased = meanOf(chains.map((chain) => autocovariance(centre(chain), 0)));
  const means = centre(Float64Array.from(chains, meanOf));
  const between = (autocovariance(means, 0) * chains.length) / (chains.length - 1);
  return { within: (biased * length) / (length - 1), total: biased + between };
}

function isConstant(chains: Float64Array[]): boolean {
  return chains.every((chain) => chain.every((draw) => draw === chains[0][0]));
}

function scaleReduction(chains: Float64Array[]): number {
  if (isConstant(chains)) return 1;
  const { within, total } = variances(normalScores(chains));
  return Math.min(WORST_RHAT, Math.sqrt(total / within));
}

/**
 * Split R-hat: near 1 when the chains agree in both location and spread. It is 1 for a constant,
 * and 100 for chains that are too short to judge or hold a draw that is not finite.
 */
export function splitRhat(chains: Chains): number {
  const parts = halves(chains);
  if (parts.length === 0) return WORST_RHAT;
  const median = quantileOfSorted(pooled(parts).sort(), 0.5);
  const distances = parts.map((part) => part.map((draw) => Math.abs(draw - median)));
  return Math.max(scaleReduction(parts), scaleReduction(distances));
}

/** How many independent draws the chains are worth, by Geyer's initial monotone sequence. */
export function effectiveSampleSize(chains: Chains): number {
  const parts = halves(chains);
  if (parts.length === 0) return 0;
  const { length } = parts[0];
  const draws = parts.length * length;
  if (isConstant(parts)) return draws;
  const scores = normalScores(parts);
  const { within, total } = variances(scores);
  const centred = scores.map(centre);
  const correlation = (lag: number): number =>
    lag === 0 ? 1 : 1 - (within - meanOf(centred.map((part) => autocovariance(part, lag)))) / total;

  let time = -1;
  for (let lag = 0, ceiling = Infinity; lag + 1 < length; lag += 2) {
    ceiling = Math.min(ceiling, correlation(lag) + correlation(lag + 1));
    if (ceiling <= 0) break;
    time += 2 * ceiling;
  }
  return draws / Math.max(time, 1 / Math.log10(draws));
}

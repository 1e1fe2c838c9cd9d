// The empirical null: EM for a normal null beside effects that keep their distance from it.
// Without the gap, a fit narrows the null and explains its shoulders as small effects.
import { normalDensity } from '../../math/normal.js';
import { PRIOR_NULL } from './estimate.js';
import { binCentre, type Histogram } from './histogram.js';

/** Where the null and the effects lie, in null standard deviations. */
const GAP = 2;
const LOCATIONS = Float64Array.of(
  0,
  ...[GAP, 2.75, 3.5, 4.5, 5.5].flatMap((theta) => [theta, -theta]),
);
const COMPONENTS = LOCATIONS.length;

/**
 * The cost of a unit of mass at each point, per √n. The nearest points can mimic a wider null, so
 * they are used only as far as the evidence for them exceeds noise.
 */
const PENALTIES = LOCATIONS.map((theta) =>
  theta === 0 ? 0 : 3 * Math.exp(-(Math.abs(theta) - GAP)),
);
/** A far mass of this size halves the penalties on its side. */
const PLENTY = 0.02;
/** The nearest point holds at most this much for each unit of mass beyond it. */
const SHOULDER_CAP = 0.5;
const FIRST_MASSES = LOCATIONS.map((theta) => (theta === 0 ? 0.9 : 0.1 / (COMPONENTS - 1)));
/** The imagined observations that keep an unused point able to grow. */
const SEED_COUNT = 0.02;
/** The prior's weight in a fit, in observations. It gives way to a null that is far wider. */
const PRIOR_COUNT = 6;
const MAX_ITERATIONS = 200;
/** EM stops when a step is under this share of the standard error. */
const TOLERANCE = 0.02;

export interface GapFit {
  readonly mean: number;
  readonly sd: number;
  readonly nullShare: number;
  /** Of the null and the effects, among the binned values. */
  readonly masses: Float64Array;
  /** Penalised, and up to a constant of the histogram. */
  readonly logLikelihood: number;
  /** For each bin, the count that the fit expects and the probability that a value is null. */
  readonly expected: Float64Array;
  readonly nullProbability: Float64Array;
}

export interface GapFitOptions {
  readonly start: { readonly mean: number; readonly sd: number; readonly masses?: Float64Array };
  /** Fit the effects alone, around the null `start`. */
  readonly fixed: boolean;
  /** How many values carry the information of one independent value. */
  readonly inflation: number;
}

interface Iterate {
  mean: number;
  /** Of the binned values, which are wider than the raw ones by Sheppard's width²/12. */
  sd: number;
  readonly masses: Float64Array;
}

const ratios = new Float64Array(COMPONENTS);
const growth = new Float64Array(COMPONENTS);
const claims = new Float64Array(COMPONENTS);

/** Readies `nextRatio` to walk the bins. From bin to bin, each kernel ratio is geometric too. */
function startWalk(histogram: Histogram, { mean, sd }: Iterate): void {
  const before = (binCentre(histogram, -1) - mean) / sd;
  for (let k = 0; k < COMPONENTS; k++) {
    ratios[k] = Math.exp(LOCATIONS[k] * (before - LOCATIONS[k] / 2));
    growth[k] = Math.exp((LOCATIONS[k] * histogram.width) / sd);
  }
}

/** The mixture's density over the null density in the next bin. */
function nextRatio(masses: Float64Array): number {
  let total = 0;
  for (let k = 0; k < COMPONENTS; k++) total += masses[k] * (ratios[k] *= growth[k]);
  return total;
}

/** The mass beyond the nearest point on the side of entry k. */
function farMass(masses: Float64Array, k: number): number {
  let far = 0;
  for (let j = 4 - (k % 2); j < COMPONENTS; j += 2) far += masses[j];
  return far;
}

/** Effects beside the null are plausible in proportion to the unmistakable ones farther out. */
function penaltyAt(masses: Float64Array, k: number, noise: number): number {
  return (noise * PENALTIES[k]) / (1 + farMass(masses, k) / PLENTY);
}

/** One EM step in place. Returns how far it moved. */
function improve(histogram: Histogram, fit: Iterate, fixed: boolean, noise: number): number {
  const { counts, total, outliers } = histogram;
  const { mean, sd, masses } = fit;
  let sum = 0;
  let squares = 0;
  claims.fill(0);
  startWalk(histogram, fit);
  for (let bin = 0; bin < counts.length; bin++) {
    const share = counts[bin] / nextRatio(masses);
    if (share === 0) continue;
    const x = (binCentre(histogram, bin) - mean) / sd;
    for (let k = 0; k < COMPONENTS; k++) claims[k] += share * ratios[k];
    sum += share * masses[0] * x;
    squares += share * masses[0] * x * x;
  }
  const nullShare = masses[0];
  const nulls = claims[0] * nullShare;
  let mass = 0;
  for (let k = 0; k < COMPONENTS; k++) {
    masses[k] =
      (claims[k] * masses[k] + SEED_COUNT) / (total - outliers + penaltyAt(masses, k, noise));
  }
  for (let k = 0; k < COMPONENTS; k++) {
    if (k === 1 || k === 2) masses[k] = Math.min(masses[k], SHOULDER_CAP * farMass(masses, k));
    mass += masses[k];
  }
  for (let k = 0; k < COMPONENTS; k++) masses[k] /= mass;
  if (fixed) return Math.abs(masses[0] - nullShare);

  const prior = PRIOR_COUNT / (1 + Math.max(0, sd * sd - 1) ** 2);
  const shift = (sum + (prior * (PRIOR_NULL.mean - mean)) / sd) / (nulls + prior);
  const spread = Math.max(0, squares - 2 * shift * sum + nulls * shift * shift);
  const variance = (spread + prior * (PRIOR_NULL.sd / sd) ** 2) / (nulls + prior);
  fit.mean += sd * shift;
  fit.sd *= Math.sqrt(variance);
  return Math.abs(shift) + Math.abs(variance - 1) + Math.abs(masses[0] - nullShare);
}

export function fitGapMixture(histogram: Histogram, options: GapFitOptions): GapFit {
  const { counts, total, outliers, width } = histogram;
  const sheppard = (width * width) / 12;
  const noise = Math.sqrt(total * options.inflation);
  const fit: Iterate = {
    mean: options.start.mean,
    sd: Math.sqrt(options.start.sd ** 2 + sheppard),
    masses: (options.start.masses ?? FIRST_MASSES).slice(),
  };
  const tolerance = TOLERANCE / Math.sqrt(total);
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (improve(histogram, fit, options.fixed, noise) < tolerance) break;
  }

  const { mean, sd, masses } = fit;
  const expected = new Float64Array(counts.length);
  const nullProbability = new Float64Array(counts.length);
  let logLikelihood = -masses.reduce((sum, mass, k) => sum + mass * penaltyAt(masses, k, noise), 0);
  startWalk(histogram, fit);
  for (let bin = 0; bin < counts.length; bin++) {
    const x = (binCentre(histogram, bin) - mean) / sd;
    const ratio = nextRatio(masses);
    expected[bin] = ((total - outliers) * width * normalDensity(x) * ratio) / sd;
    nullProbability[bin] = masses[0] / ratio;
    logLikelihood += counts[bin] * (Math.log(ratio / sd) - 0.5 * x * x);
  }
  const inside = 1 - outliers / total;
  return {
    mean,
    sd: Math.sqrt(Math.max(0, sd * sd - sheppard)),
    nullShare: masses[0] * inside,
    masses,
    logLikelihood,
    expected,
    nullProbability,
  };
}

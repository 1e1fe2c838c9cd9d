// The empirical null: EM for a normal null beside effects that keep their distance from it.
// Without the gap, a fit narrows the null and explains its shoulders as small effects.
import { normalDensity } from '../../math/normal.js';
import { createGrid, kernelRatios, locations, mixtureLength } from '../recursion/grid.js';
import { PRIOR_NULL } from './estimate.js';
import { binCentre, type Histogram } from './histogram.js';

const E = (name: string, fallback: number): number => Number(process.env[name] ?? fallback);
const GRID = createGrid(E('GAP', 2), E('STEP', 0.75), E('SIZE', 7));
const COMPONENTS = mixtureLength(GRID);

/**
 * The cost of a unit of mass at each point, per √n. The nearest points can mimic a wider null, so
 * they are used only as far as the evidence for them exceeds noise.
 */
const PENALTIES = locations(GRID).map((theta) =>
  theta === 0 ? 0 : E('PEN', 1) * Math.exp(-E('PD', 1) * (Math.abs(theta) - GRID.first)),
);
/** The imagined observations that keep an unused point able to grow. */
const SEED_COUNT = 0.02;
/** The prior's weight in a fit, in observations. */
const PRIOR_COUNT = 6;
const MAX_ITERATIONS = E('IT', 200);
/** EM stops when a step is under this share of the standard error. */
const TOLERANCE = E('TOL', 0.005);

export interface GapFit {
  readonly mean: number;
  readonly sd: number;
  readonly nullShare: number;
  /** The mass at the two points nearest the null. */
  readonly shoulderShare: number;
  /** Penalised, and up to a constant of the histogram. */
  readonly logLikelihood: number;
  /** For each bin, the count that the fit expects and the probability that a value is null. */
  readonly expected: Float64Array;
  readonly nullProbability: Float64Array;
}

export interface GapFitOptions {
  readonly start: { readonly mean: number; readonly sd: number };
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
const claims = new Float64Array(COMPONENTS);

function ratioToNull(masses: Float64Array, x: number): number {
  kernelRatios(GRID, x, ratios);
  let total = 0;
  for (let k = 0; k < COMPONENTS; k++) total += masses[k] * ratios[k];
  return total;
}

/** One EM step in place. Returns how far it moved. */
function improve(histogram: Histogram, fit: Iterate, fixed: boolean, penalty: number): number {
  const { counts, total, outliers } = histogram;
  const { mean, sd, masses } = fit;
  let sum = 0;
  let squares = 0;
  claims.fill(0);
  for (let bin = 0; bin < counts.length; bin++) {
    if (counts[bin] === 0) continue;
    const x = (binCentre(histogram, bin) - mean) / sd;
    const share = counts[bin] / ratioToNull(masses, x);
    for (let k = 0; k < COMPONENTS; k++) claims[k] += share * ratios[k];
    sum += share * masses[0] * x;
    squares += share * masses[0] * x * x;
  }
  const nullShare = masses[0];
  const nulls = claims[0] * nullShare;
  let mass = 0;
  for (let k = 0; k < COMPONENTS; k++) {
    masses[k] = (claims[k] * masses[k] + SEED_COUNT) / (total - outliers + penalty * PENALTIES[k]);
    mass += masses[k];
  }
  for (let k = 0; k < COMPONENTS; k++) masses[k] /= mass;
  if (fixed) return Math.abs(masses[0] - nullShare);

  const shift = (sum + (PRIOR_COUNT * (PRIOR_NULL.mean - mean)) / sd) / (nulls + PRIOR_COUNT);
  const spread = Math.max(0, squares - 2 * shift * sum + nulls * shift * shift);
  const variance = (spread + PRIOR_COUNT * (PRIOR_NULL.sd / sd) ** 2) / (nulls + PRIOR_COUNT);
  fit.mean += sd * shift;
  fit.sd *= Math.sqrt(variance);
  return Math.abs(shift) + Math.abs(variance - 1) + Math.abs(masses[0] - nullShare);
}

export function fitGapMixture(histogram: Histogram, options: GapFitOptions): GapFit {
  const { counts, total, outliers, width } = histogram;
  const sheppard = (width * width) / 12;
  const penalty = Math.sqrt(total * options.inflation);
  const fit: Iterate = {
    mean: options.start.mean,
    sd: Math.sqrt(options.start.sd ** 2 + sheppard),
    masses: Float64Array.from(PENALTIES, (_, k) => (k === 0 ? 0.95 : 0.05 / (COMPONENTS - 1))),
  };
  const tolerance = TOLERANCE / Math.sqrt(total);
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    if (improve(histogram, fit, options.fixed, penalty) < tolerance) break;
  }

  const { mean, sd, masses } = fit;
  const expected = new Float64Array(counts.length);
  const nullProbability = new Float64Array(counts.length);
  let logLikelihood = -penalty * masses.reduce((sum, mass, k) => sum + mass * PENALTIES[k], 0);
  for (let bin = 0; bin < counts.length; bin++) {
    const x = (binCentre(histogram, bin) - mean) / sd;
    const ratio = ratioToNull(masses, x);
    expected[bin] = ((total - outliers) * width * normalDensity(x) * ratio) / sd;
    nullProbability[bin] = masses[0] / ratio;
    logLikelihood += counts[bin] * (Math.log(ratio / sd) - 0.5 * x * x);
  }
  const inside = 1 - outliers / total;
  return {
    mean,
    sd: Math.sqrt(Math.max(0, sd * sd - sheppard)),
    nullShare: masses[0] * inside,
    shoulderShare: (masses[1] + masses[1 + GRID.size]) * inside,
    logLikelihood,
    expected,
    nullProbability,
  };
}

// Exceedance probabilities under the spatial model (20) and (21) of Guindani, Müller & Zhang (2009).
import { addScaled, dot } from '../../math/linear-algebra.js';
import { normalCdf } from '../../math/normal.js';
import { seededRandom } from '../../math/random.js';
import type { Convergence, Trace } from '../mcmc/convergence.js';
import { estimateOf, meanOf, type Estimate } from '../mcmc/estimate.js';
import { planOf, runChains, type Chain, type RunOptions, type RunPlan } from '../mcmc/run.js';
import { FieldChain } from './field-chain.js';
import type { Site } from './sites.js';
import { decayGrid, Spectrum } from './spectrum.js';

/** The cost grows with the cube of the sites and the square of the fields. */
export const MAX_SITES = 600;
export const MAX_FIELDS = 200;

const USUAL_PLAN: RunPlan = { chains: 4, warmup: 40, iterations: 100, doublings: 2 };
/** Maps cost far more than sweeps, so only one draw in this many makes one. */
const DRAWS_PER_MAP = 4;

export interface Exceedance {
  readonly direction: 'above' | 'below';
  readonly threshold: number;
}

interface Draw {
  readonly noiseSd: number;
  readonly signalSd: number;
  /** 1/φ: the distance over which the correlation falls to 1/e. */
  readonly range: number;
  readonly clusters: number;
}

export interface FieldPosterior extends Record<keyof Draw, Estimate> {
  /** For each field and site, the probability that μ + θ lies beyond the threshold. */
  readonly probability: readonly Float64Array[];
  /** The posterior mean of μ + θ. */
  readonly surface: readonly Float64Array[];
  readonly convergence: Convergence;
  readonly traces: readonly Trace[];
}

/** The posterior mean and standard deviation at every site, given the chain's state. */
function surfacesOf(chain: FieldChain): { means: Float64Array; sds: Float64Array }[] {
  const { loadings } = chain.spectrum;
  const sdsBySize = new Map<number, Float64Array>();
  const surfaces = new Map(
    Array.from(new Set(chain.clusterOf), (cluster) => {
      const { gain } = cluster.shrinkage;
      const centre = gain.map((value, j) => value * cluster.sum[j]);
      const means = Float64Array.from(loadings, (row) => chain.mean + dot(row, centre));
      const sdAt = (row: Float64Array): number =>
        Math.sqrt(chain.noise * row.reduce((sum, entry, j) => sum + entry * entry * gain[j], 0));
      const sds = sdsBySize.get(cluster.size) ?? Float64Array.from(loadings, sdAt);
      sdsBySize.set(cluster.size, sds);
      return [cluster, { means, sds }];
    }),
  );
  return chain.clusterOf.flatMap((cluster) => surfaces.get(cluster) ?? []);
}

function scaleOf(fields: readonly Float64Array[]): { centre: number; spread: number } {
  const values = fields.flatMap((field) => Array.from(field).filter((value) => !isNaN(value)));
  const centre = meanOf(values);
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value - centre)), 0) || 1;
  const variance = meanOf(values.map((value) => ((value - centre) / largest) ** 2));
  return { centre, spread: largest * (Math.sqrt(variance) || 1) };
}

/** Takes at least two distinct sites, and a value or NaN at each of them for every field. */
export function fitFields(
  sites: readonly Site[],
  fields: readonly Float64Array[],
  { direction, threshold }: Exceedance,
  options: RunOptions = {},
): FieldPosterior {
  const { centre, spread } = scaleOf(fields);
  const scaled = fields.map((field) => field.map((value) => (value - centre) / spread));
  const decays = decayGrid(sites);
  const spectra = decays.map((decay) => {
    let spectrum: Spectrum | undefined;
    return () => (spectrum ??= new Spectrum(sites, scaled, decay));
  });
  const plan = planOf(options, USUAL_PLAN);
  const [probability, surface] = [0, 1].map(() => fields.map(() => new Float64Array(sites.length)));
  const [level, sign] = [(threshold - centre) / spread, direction === 'above' ? 1 : -1];
  let maps = 0;
  const addMap = (chain: FieldChain): void => {
    maps++;
    surfacesOf(chain).forEach(({ means, sds }, field) => {
      const beyond = means.map((mean, site) => normalCdf((sign * (mean - level)) / sds[site]));
      addScaled(probability[field], 1, beyond);
      addScaled(surface[field], 1, means);
    });
  };

  const start = (index: number): Chain<Draw> => {
    // Chains start alternately with every field apart and all together, so that R-hat sees a rut.
    const random = seededRandom(options.seed ?? 1, 'spatial', index);
    const chain = new FieldChain(
      { fields: scaled, spectra },
      random,
      index % 2 ? 1 : fields.length,
    );
    let drawn = 0;
    return {
      sweep: () => chain.sweep(),
      draw() {
        if (drawn++ % DRAWS_PER_MAP === 0) addMap(chain);
        return {
          noiseSd: spread * Math.sqrt(chain.noise),
          signalSd: spread * Math.sqrt(chain.signal),
          range: 1 / decays[chain.decayIndex],
          clusters: new Set(chain.clusterOf).size,
        };
      },
    };
  };
  const watch = {
    'noise sd': (draw: Draw) => draw.noiseSd,
    'surface sd': (draw: Draw) => draw.signalSd,
  };
  const { draws, convergence, traces } = runChains(start, watch, plan, options.progress);
  const estimate = (name: keyof Draw): Estimate => estimateOf(draws.map((draw) => draw[name]));
  return {
    probability: probability.map((sums) => sums.map((sum) => sum / maps)),
    surface: surface.map((sums) => sums.map((sum) => centre + (spread * sum) / maps)),
    noiseSd: estimate('noiseSd'),
    signalSd: estimate('signalSd'),
    range: estimate('range'),
    clusters: estimate('clusters'),
    convergence,
    traces,
  };
}

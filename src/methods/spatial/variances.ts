// The posterior of the noise variance τ² and the process variance σ², with the surfaces summed out.
import { addScaled, dot } from '../../math/linear-algebra.js';
import { minimise } from '../../math/optimise.js';

/** A vague inverse gamma prior on each, for data scaled to unit variance. */
export const VARIANCE_PRIOR = { shape: 0.5, scale: 0.001 } as const;

/** log τ² and log σ². */
export type LogVariances = Float64Array;

export class VariancePosterior {
  /** By cluster size: how many clusters have it, and their summed squared mean coordinates. */
  private readonly bySize = new Map<number, { count: number; squares: Float64Array }>();
  private withinSquares = 0;
  private withinDf = 0;

  /** `clusters` holds the members' coordinates, less the overall mean. */
  constructor(
    clusters: readonly (readonly Float64Array[])[],
    private readonly spectrum: Float64Array,
  ) {
    for (const members of clusters) {
      const mean = new Float64Array(spectrum.length);
      for (const field of members) addScaled(mean, 1 / members.length, field);
      const total = members.reduce((sum, field) => sum + dot(field, field), 0);
      this.withinSquares += Math.max(0, total - members.length * dot(mean, mean));
      this.withinDf += (members.length - 1) * mean.length;
      const group = this.bySize.get(members.length) ?? { count: 0, squares: mean.map(() => 0) };
      group.count++;
      for (let j = 0; j < mean.length; j++) group.squares[j] += mean[j] * mean[j];
      this.bySize.set(members.length, group);
    }
  }

  /** Minus the log density, up to a constant that is the same for every φ, with its gradient. */
  energy(at: LogVariances, gradient: Float64Array = new Float64Array(2)): number {
    const [noise, signal] = [Math.exp(at[0]), Math.exp(at[1])];
    const { shape, scale } = VARIANCE_PRIOR;
    const [noiseShape, noiseScale] = [shape + this.withinDf / 2, scale + this.withinSquares / 2];
    let energy = noiseShape * at[0] + noiseScale / noise + shape * at[1] + scale / signal;
    let [byNoise, bySignal] = [noiseShape - noiseScale / noise, shape - scale / signal];
    for (const [size, { count, squares }] of this.bySize) {
      for (let j = 0; j < squares.length; j++) {
        const variance = noise / size + signal * this.spectrum[j];
        const slope = (0.5 * (count - squares[j] / variance)) / variance;
        energy += 0.5 * (count * Math.log(variance) + squares[j] / variance);
        byNoise += (slope * noise) / size;
        bySignal += slope * signal * this.spectrum[j];
      }
    }
    gradient.set([byNoise, bySignal]);
    return energy;
  }

  /** From a fixed start, so that a proposal built on it is reversible. */
  mode(): LogVariances {
    return minimise((at, gradient) => this.energy(at, gradient), Float64Array.of(-1, -1)).x;
  }
}

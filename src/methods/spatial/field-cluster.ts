import { addScaled } from '../../math/linear-algebra.js';
import type { Cluster, UrnModel } from '../bdp/urn.js';

/** The concentration α. A whole field is so much evidence that its value hardly matters. */
const CONCENTRATION = 1;

/** The posterior of a surface θ given some number of fields, in each eigen-coordinate. */
export interface Shrinkage {
  /** The posterior mean is this times the fields' sum, and the variance this times τ². */
  readonly gain: Float64Array;
  /** The precision of one more field, and the log of the product of them all. */
  readonly precision: Float64Array;
  readonly logDeterminant: number;
}

/** Fields that share one surface. An item is a field's coordinates, less the overall mean. */
export class FieldCluster implements Cluster<Float64Array> {
  readonly kind = 0;
  size = 0;
  readonly sum: Float64Array;

  constructor(
    private readonly shrinkageFor: (size: number) => Shrinkage,
    sites: number,
  ) {
    this.sum = new Float64Array(sites);
  }

  get shrinkage(): Shrinkage {
    return this.shrinkageFor(this.size);
  }

  add(field: Float64Array): void {
    this.size++;
    addScaled(this.sum, 1, field);
  }

  remove(field: Float64Array): void {
    this.size--;
    addScaled(this.sum, -1, field);
  }

  logPredictive(field: Float64Array): number {
    const { sum } = this;
    const { gain, precision, logDeterminant } = this.shrinkage;
    let squares = 0;
    for (let j = 0; j < field.length; j++) {
      const gap = field[j] - gain[j] * sum[j];
      squares += gap * gap * precision[j];
    }
    return 0.5 * (logDeterminant - squares);
  }
}

/** Model (20) and (21), given the noise variance τ² and the process's variance by coordinate. */
export function fieldModel(
  items: readonly Float64Array[],
  noise: number,
  signal: Float64Array,
): UrnModel<Float64Array, FieldCluster> {
  const bySize: Shrinkage[] = [];
  const compute = (size: number): Shrinkage => {
    const gain = signal.map((variance) => variance / (noise + size * variance));
    const precision = gain.map((value) => 1 / (noise * (1 + value)));
    const logDeterminant = precision.reduce((sum, value) => sum + Math.log(value), 0);
    return { gain, precision, logDeterminant };
  };
  const shrinkageFor = (size: number): Shrinkage => (bySize[size] ??= compute(size));
  return {
    items,
    kinds: [{ mass: CONCENTRATION }],
    open: () => new FieldCluster(shrinkageFor, signal.length),
  };
}

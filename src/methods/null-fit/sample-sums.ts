// The two loops of a calibration that visit every value of its sample.
import { loadKernel } from '../../math/wasm/load-kernel.js';

export const BINS = 48;
/** The kernel has room for a stream's window. A larger sample takes the plain loop. */
const MOST_VALUES = 8192;

interface Bins {
  readonly counts: Float64Array;
  /** Each bin's sum of its values' positions, counted from the middle of the sample. */
  readonly times: Float64Array;
}

interface Kernel extends Bins {
  readonly values: Float32Array;
  readonly moments: Float64Array;
  countIntoBins(length: number, from: number, binsPerUnit: number): void;
  sumClipped(length: number, mean: number, precision: number, limit: number): void;
}

const sumsKernel = loadKernel<Kernel>('sample-sums', {
  imports: { MOST_VALUES, BINS },
  arrays: {
    values: Float32Array,
    counts: Float64Array,
    times: Float64Array,
    moments: Float64Array,
  },
});

function kernelHolding(values: Float32Array): Kernel | null {
  const kernel = values.length <= MOST_VALUES ? sumsKernel() : null;
  kernel?.values.set(values);
  return kernel;
}

export function countIntoBins(values: Float32Array, from: number, binsPerUnit: number): Bins {
  const kernel = kernelHolding(values);
  if (kernel) {
    kernel.countIntoBins(values.length, from, binsPerUnit);
    return { counts: kernel.counts.slice(), times: kernel.times.slice() };
  }
  const counts = new Float64Array(BINS);
  const times = new Float64Array(BINS);
  const middle = (values.length - 1) / 2;
  for (let i = 0; i < values.length; i++) {
    const position = (values[i] - from) * binsPerUnit;
    if (!(position >= 0 && position < BINS)) continue;
    counts[position | 0]++;
    times[position | 0] += i - middle;
  }
  return { counts, times };
}

/** Of the values, standardised and then held within ±limit. */
export function sumClipped(
  values: Float32Array,
  mean: number,
  sd: number,
  limit: number,
): { sum: number; sizes: number; squares: number } {
  const precision = 1 / sd;
  const kernel = kernelHolding(values);
  if (kernel) {
    const { moments } = kernel;
    kernel.sumClipped(values.length, mean, precision, limit);
    return { sum: moments[0], sizes: moments[1], squares: moments[2] };
  }
  let sum = 0;
  let sizes = 0;
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    const clipped = Math.max(-limit, Math.min(limit, (values[i] - mean) * precision));
    sum += clipped;
    sizes += Math.abs(clipped);
    squares += clipped * clipped;
  }
  return { sum, sizes, squares };
}

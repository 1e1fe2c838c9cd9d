// AssemblyScript for the two loops of sample-sums.ts, its host.
declare const MOST_VALUES: i32;
declare const BINS: i32;

export const values = new StaticArray<f32>(MOST_VALUES);
export const counts = new StaticArray<f64>(BINS);
export const times = new StaticArray<f64>(BINS);
export const moments = new StaticArray<f64>(3);

export function countIntoBins(length: i32, from: f64, binsPerUnit: f64): void {
  const middle = f64(length - 1) / 2;
  for (let bin = 0; bin < BINS; bin++) counts[bin] = times[bin] = 0;
  for (let i = 0; i < length; i++) {
    const position = (f64(values[i]) - from) * binsPerUnit;
    if (!(position >= 0 && position < BINS)) continue;
    counts[i32(position)] += 1;
    times[i32(position)] += f64(i) - middle;
  }
}

export function sumClipped(length: i32, mean: f64, precision: f64, limit: f64): void {
  let sum: f64 = 0;
  let sizes: f64 = 0;
  let squares: f64 = 0;
  for (let i = 0; i < length; i++) {
    const x = (f64(values[i]) - mean) * precision;
    const clipped = abs(x) > limit ? copysign(limit, x) : x;
    sum += clipped;
    sizes += abs(clipped);
    squares += clipped * clipped;
  }
  moments[0] = sum;
  moments[1] = sizes;
  moments[2] = squares;
}

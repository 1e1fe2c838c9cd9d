// Predictive recursion, equation (4) of Martin & Tokdar (2012), on one row of kernels at a time.

/** The paper's weights, (i + 1)^−0.67 for i from 1. */
export function recursionWeights(count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, step) => (step + 2) ** -0.67);
}

/** The mixture density of one score, on the scale of its row of kernels. */
export function mixtureAt(masses: Float64Array, kernel: Float64Array): number {
  let mixture = 0;
  for (let cell = 0; cell < masses.length; cell++) mixture += masses[cell] * kernel[cell];
  return mixture;
}

export function learn(masses: Float64Array, kernel: Float64Array, weight: number): void {
  const gain = weight / mixtureAt(masses, kernel);
  for (let cell = 0; cell < masses.length; cell++) masses[cell] *= 1 - weight + gain * kernel[cell];
}

/** Martin & Tokdar's equation 4 as printed: a normal kernel at every point, and a new mixture. */
export function literalStep(
  points: readonly number[],
  masses: readonly number[],
  z: number,
  weight: number,
  kernel: (z: number, point: number) => number = normalKernel,
): number[] {
  const joint = points.map((point, k) => kernel(z, point) * masses[k]);
  const marginal = joint.reduce((sum, term) => sum + term);
  return masses.map((mass, k) => (1 - weight) * mass + (weight * joint[k]) / marginal);
}

export function normalKernel(z: number, point: number): number {
  return Math.exp(-0.5 * (z - point) ** 2) / Math.sqrt(2 * Math.PI);
}

/** The paper's weight for observation i, counted from 1. */
export function paperWeight(i: number): number {
  return (i + 1) ** -0.67;
}

// PRtest's likelihood as the paper writes it: one exp for each kernel, and no shortcuts.
import { normalDensity } from '../../src/math/normal.js';
import { GRID_POINTS } from '../../src/methods/prtest/kernel.js';
import { parametersAt } from '../../src/methods/prtest/parameters.js';

/** Equation (4) over one order: log L and the last π. */
export function literalRecursion(
  z: Float64Array,
  eta: Float64Array,
  order: Uint32Array,
  folded = false,
) {
  const { mean, sd, tau, initialShare } = parametersAt(eta);
  const du = 2 / GRID_POINTS;
  const grid = Array.from({ length: GRID_POINTS }, (_, j) => -1 + (j + 0.5) * du);
  const normal = (x: number, u: number) => normalDensity((x - mean - tau * sd * u) / sd) / sd;
  const kernel = (x: number, u: number) => (folded ? normal(x, u) + normal(x, -u) : normal(x, u));
  const area = grid.reduce((sum, u) => sum + u * u * du, 0);
  let phi = grid.map((u) => (u * u) / area);
  let pi = initialShare;
  let logLikelihood = 0;
  for (let i = 1; i <= order.length; i++) {
    const x = z[order[i - 1]];
    const w = (i + 1) ** -0.67;
    const g0 = kernel(x, 0);
    const g1 = grid.map((u) => kernel(x, u));
    const m = pi * g0 + (1 - pi) * g1.reduce((sum, g, j) => sum + g * phi[j] * du, 0);
    const nextPi = pi * (1 - w + (w * g0) / m);
    const rescale = (1 - pi) / (1 - nextPi);
    phi = phi.map((density, j) => rescale * density * (1 - w + (w * g1[j]) / m));
    pi = nextPi;
    logLikelihood += Math.log(m);
  }
  return { logLikelihood, pi };
}

export function literalLikelihood(
  z: Float64Array,
  eta: Float64Array,
  orders: readonly Uint32Array[],
  folded = false,
): number {
  const each = orders.map((order) => literalRecursion(z, eta, order, folded).logLikelihood);
  return each.reduce((sum, value) => sum + value) / orders.length;
}

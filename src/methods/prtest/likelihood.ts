// The marginal likelihood of predictive recursion, and its exact gradient.
import { LOG_SQRT_2PI } from '../../math/normal.js';
import {
  CELLS,
  fillKernel,
  fillKernels,
  foldRow,
  initialMasses,
  NODES,
  NULL_CELL,
} from './kernel.js';
import { ETA, type Parameters, parametersAt } from './parameters.js';
import { RECURSION } from './recursion.js';
import type { Likelihood } from './search.js';

function slopeOfLogitShare(start: Float64Array, massSlopes: Float64Array): number {
  const share = start[NULL_CELL];
  let effects = 0;
  for (let cell = 0; cell < NULL_CELL; cell++) effects += start[cell] * massSlopes[cell];
  return share * ((1 - share) * massSlopes[NULL_CELL] - effects);
}

/**
 * The chain rule through log kernel = −(x − τu)² / 2 − log σ, with x = (z − μ) / σ. In one pass a
 * test's slopes by its log kernels sum to 1, so only their moments in u are needed.
 */
function chainToEta(
  z: Float64Array,
  { mean, sd, tau }: Parameters,
  folded: boolean,
  passes: number,
  gradient: Float64Array,
): void {
  const { kernels, kernelSlopes } = RECURSION;
  const nodes = NODES;
  gradient.fill(0);
  for (let test = 0; test < z.length; test++) {
    const row = test * CELLS;
    const x = (z[test] - mean) / sd;
    if (folded) {
      // Folding is its own transpose.
      foldRow(kernelSlopes, row);
      fillKernel(kernels, row, x, tau);
    }
    let first = 0;
    let second = 0;
    for (let cell = 0; cell < nodes.length; cell++) {
      const moment = kernelSlopes[row + cell] * kernels[row + cell] * nodes[cell];
      first += moment;
      second += moment * nodes[cell];
    }
    const residual = x - (tau * first) / passes;
    gradient[ETA.mean] += residual / sd;
    gradient[ETA.logSd] += residual * x - 1;
    gradient[ETA.logTau] += ((tau - 1) * (x * first - tau * second)) / passes;
  }
}

/** For at most RECURSION_TESTS tests. */
export function marginalLikelihood(z: Float64Array, folded: boolean): Likelihood {
  return (eta, orders, gradient) => {
    const parameters = parametersAt(eta);
    const logScale =
      fillKernels(RECURSION.kernels, z, parameters, folded) -
      z.length * (Math.log(parameters.sd / (folded ? 2 : 1)) + LOG_SQRT_2PI);
    const start = initialMasses(parameters.initialShare);
    RECURSION.kernelSlopes.fill(0, 0, z.length * CELLS);
    let sum = 0;
    let shareSlope = 0;
    for (const order of orders) {
      sum += RECURSION.forward(start, order).logLikelihood;
      shareSlope += slopeOfLogitShare(start, RECURSION.backward(order));
    }
    chainToEta(z, parameters, folded, orders.length, gradient);
    gradient[ETA.logitShare] = shareSlope / orders.length;
    return sum / orders.length + logScale;
  };
}

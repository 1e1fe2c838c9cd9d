// The marginal likelihood of predictive recursion, and its exact gradient. Appendix B of the paper
// carries four derivatives forward through the recursion; one backward pass gives the same numbers.
import { LOG_SQRT_2PI } from '../../math/normal.js';
import { CELLS, fillKernel, foldRow, initialMasses, NODES, NULL_CELL } from './kernel.js';
import { ETA, type Parameters, parametersAt } from './parameters.js';
import { recursionWeights } from './recursion.js';

export class MarginalLikelihood {
  private readonly weights: Float64Array;
  /** A row for each test, shared by all the orders. */
  private readonly kernels: Float64Array;
  /** The derivative of the summed log likelihoods by each entry of `kernels`. */
  private readonly kernelSlopes: Float64Array;
  /** The masses before each step of the latest pass, and that step's mixture density. */
  private readonly history: Float64Array;
  private readonly mixtures: Float64Array;

  constructor(
    private readonly z: Float64Array,
    private readonly folded: boolean,
  ) {
    this.weights = recursionWeights(z.length);
    this.kernels = new Float64Array(z.length * CELLS);
    this.kernelSlopes = new Float64Array(z.length * CELLS);
    this.history = new Float64Array((z.length + 1) * CELLS);
    this.mixtures = new Float64Array(z.length);
  }

  /** The mean of log L(η) over the orders. Its gradient is written to `gradient`. */
  evaluate(eta: Float64Array, orders: readonly Uint32Array[], gradient: Float64Array): number {
    const parameters = parametersAt(eta);
    const logScale = this.fillKernels(parameters);
    const start = initialMasses(parameters.initialShare);
    this.kernelSlopes.fill(0);
    let sum = 0;
    let shareSlope = 0;
    for (const order of orders) {
      sum += this.forward(start, order);
      shareSlope += slopeOfLogitShare(start, this.backward(order));
    }
    this.chainToEta(parameters, 1 / orders.length, gradient);
    gradient[ETA.logitShare] = shareSlope / orders.length;
    return sum / orders.length + logScale;
  }

  /** Returns the logarithm of all the factors that the rows leave out. */
  private fillKernels({ mean, sd, tau }: Parameters): number {
    const { z, kernels, folded } = this;
    let logScale = -z.length * (Math.log(folded ? sd / 2 : sd) + LOG_SQRT_2PI);
    for (let test = 0; test < z.length; test++) {
      logScale += fillKernel(kernels, test * CELLS, (z[test] - mean) / sd, tau);
      if (folded) foldRow(kernels, test * CELLS);
    }
    return logScale;
  }

  private forward(start: Float64Array, order: Uint32Array): number {
    const { kernels, history, mixtures, weights } = this;
    const cells = start.length;
    history.set(start);
    let logLikelihood = 0;
    for (let step = 0; step < order.length; step++) {
      const row = order[step] * cells;
      const now = step * cells;
      let mixture = 0;
      for (let cell = 0; cell < cells; cell++) mixture += history[now + cell] * kernels[row + cell];
      const keep = 1 - weights[step];
      const gain = weights[step] / mixture;
      for (let cell = 0; cell < cells; cell++) {
        history[now + cells + cell] = history[now + cell] * (keep + gain * kernels[row + cell]);
      }
      mixtures[step] = mixture;
      logLikelihood += Math.log(mixture);
    }
    return logLikelihood;
  }

  /** Adds to `kernelSlopes`, and returns the derivative of log L by each initial mass. */
  private backward(order: Uint32Array): Float64Array {
    const { kernels, kernelSlopes, history, mixtures, weights } = this;
    const cells = CELLS;
    const massSlopes = new Float64Array(cells);
    for (let step = order.length - 1; step >= 0; step--) {
      const row = order[step] * cells;
      const now = step * cells;
      let onward = 0;
      for (let cell = 0; cell < cells; cell++) {
        onward += massSlopes[cell] * kernels[row + cell] * history[now + cell];
      }
      const keep = 1 - weights[step];
      const gain = weights[step] / mixtures[step];
      // The mixture counts once in the likelihood, and again as the divisor of the update.
      const mixtureSlope = (1 - gain * onward) / mixtures[step];
      for (let cell = 0; cell < cells; cell++) {
        const productSlope = gain * massSlopes[cell] + mixtureSlope;
        kernelSlopes[row + cell] += history[now + cell] * productSlope;
        massSlopes[cell] = keep * massSlopes[cell] + kernels[row + cell] * productSlope;
      }
    }
    return massSlopes;
  }

  /** The chain rule through log kernel = −(x − τu)² / 2 − log σ, with x = (z − μ) / σ. */
  private chainToEta({ mean, sd, tau }: Parameters, scale: number, gradient: Float64Array): void {
    const { z, kernels, kernelSlopes, folded } = this;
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
      const residual = x - tau * scale * first;
      gradient[ETA.mean] += residual / sd;
      gradient[ETA.logSd] += residual * x - 1;
      gradient[ETA.logTau] += (tau - 1) * scale * (x * first - tau * second);
    }
  }
}

function slopeOfLogitShare(start: Float64Array, massSlopes: Float64Array): number {
  const share = start[NULL_CELL];
  let effects = 0;
  for (let cell = 0; cell < NULL_CELL; cell++) effects += start[cell] * massSlopes[cell];
  return share * ((1 - share) * massSlopes[NULL_CELL] - effects);
}

import { dot } from '../../math/linear-algebra.js';

/** How many components share in a compensation. More cost more than they gain. */
export const MOST_HELPERS = 4;

/** What it costs a component to change by its own anchor, in units of −2 log likelihood. */
const STIFFNESS = 4;

/** A component that can give or take mass: its density at the points, and about what it holds. */
export interface Helper {
  readonly kernel: Float64Array;
  readonly anchor: number;
}

/**
 * Finds the changes to the helpers' masses that best hide a change in the mixture's density, by
 * ridge regression in the metric of the likelihood. The answer is linear in that change and does
 * not depend on the masses, so a move that uses it is a shear: reversible, with Jacobian 1.
 */
export class Compensator {
  private readonly factor = new Float64Array(MOST_HELPERS ** 2);
  private readonly changes = new Float64Array(MOST_HELPERS);
  private readonly slack = new Float64Array(MOST_HELPERS);
  private readonly weighted: Float64Array;

  /** `information` is the likelihood's curvature in the density at each point. */
  constructor(readonly information: Float64Array) {
    this.weighted = new Float64Array(information.length);
  }

  /** The changes sum to `−massChange`. The array is reused by the next call. */
  solve(helpers: readonly Helper[], densityChange: Float64Array, massChange: number): Float64Array {
    const size = helpers.length;
    const { changes, slack } = this;
    this.factorise(helpers);
    this.weigh(densityChange);
    for (let i = 0; i < size; i++) changes[i] = -dot(this.weighted, helpers[i].kernel);
    this.backsolve(changes, size);
    this.backsolve(slack.fill(1), size);

    // A Lagrange multiplier keeps the total mass at 1.
    let excess = massChange;
    let slackTotal = 0;
    for (let i = 0; i < size; i++) {
      excess += changes[i];
      slackTotal += slack[i];
    }
    for (let i = 0; i < size; i++) changes[i] -= (slack[i] * excess) / slackTotal;
    return changes;
  }

  private weigh(values: Float64Array): void {
    const { weighted, information } = this;
    for (let i = 0; i < values.length; i++) weighted[i] = information[i] * values[i];
  }

  /** The Cholesky factor of the normal equations, built row by row. */
  private factorise(helpers: readonly Helper[]): void {
    const { factor } = this;
    const size = helpers.length;
    for (let i = 0; i < size; i++) {
      this.weigh(helpers[i].kernel);
      for (let j = 0; j <= i; j++) {
        let entry = dot(this.weighted, helpers[j].kernel);
        for (let k = 0; k < j; k++) entry -= factor[i * size + k] * factor[j * size + k];
        factor[i * size + j] =
          j < i
            ? entry / factor[j * size + j]
            : Math.sqrt(Math.max(entry, 0) + STIFFNESS / helpers[i].anchor ** 2);
      }
    }
  }

  private backsolve(values: Float64Array, size: number): void {
    const { factor } = this;
    for (let i = 0; i < size; i++) {
      for (let k = 0; k < i; k++) values[i] -= factor[i * size + k] * values[k];
      values[i] /= factor[i * size + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let k = i + 1; k < size; k++) values[i] -= factor[k * size + i] * values[k];
      values[i] /= factor[i * size + i];
    }
  }
}

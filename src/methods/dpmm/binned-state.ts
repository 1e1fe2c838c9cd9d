import { addScaled } from '../../math/linear-algebra.js';
import { drawNormal, type Random } from '../../math/random.js';
import type { Points } from './binning.js';
import { Compensator, MOST_HELPERS } from './compensation.js';
import { betaShape, shapeDensity, type Mixture, type Shape } from './mixture.js';
import { effectShareLogPrior, type DpmmPrior } from './prior.js';

/** The spread of an anchor's logarithm about that of its mass. */
const ANCHOR_SD = 0.7;

/**
 * The null or one beta. The anchor is an auxiliary variable, a noisy copy of the mass: a move may
 * depend on it freely, which it could not on the mass that it changes.
 */
export interface Component {
  readonly shape: Shape;
  /** The shape's density at the points. */
  readonly kernel: Float64Array;
  mass: number;
  anchor: number;
}

export type Candidate = Omit<Component, 'kernel'>;

export function drawAnchor(random: Random, mass: number): number {
  return mass * Math.exp(ANCHOR_SD * drawNormal(random));
}

/** The change in an anchor's log density when its mass goes `from` one value `to` another. */
export function anchorLogRatio(anchor: number, from: number, to: number): number {
  const growth = Math.log(to / from);
  return (growth * (Math.log(anchor / from) - growth / 2)) / ANCHOR_SD ** 2;
}

/** A mixture with its likelihood on binned p-values, and the Metropolis steps that change it. */
export class BinnedState {
  /** The null first, then the atoms of the Dirichlet process in no order. */
  readonly components: Component[] = [];
  /** Atoms with less of the effects' mass are left out; together they hold a tenth of a test. */
  readonly leastWeight: number;
  private readonly compensator: Compensator;
  private readonly reference: Float64Array;
  private readonly change: Float64Array;
  private density: Float64Array;
  private proposed: Float64Array;
  private spareKernel: Float64Array;
  private logLikelihood = 0;

  constructor(
    private readonly points: Points,
    private readonly prior: DpmmPrior,
    private readonly random: Random,
    start: Mixture,
  ) {
    const buffer = (): Float64Array => new Float64Array(points.count.length);
    this.leastWeight = Math.min(1e-3, 0.1 / points.total) / Math.max(1, prior.tau);
    this.compensator = new Compensator(buffer());
    this.reference = buffer();
    this.change = buffer();
    this.density = buffer();
    this.proposed = buffer();
    this.spareKernel = buffer();
    for (const { mass, shape } of [{ mass: start.pi0, shape: betaShape(1, 1) }, ...start.atoms]) {
      this.components.push({ shape, mass, anchor: mass, kernel: this.evaluate(shape, buffer()) });
    }
    this.recompute();
    this.adapt(1);
  }

  get pi1(): number {
    let total = 0;
    for (let k = 1; k < this.components.length; k++) total += this.components[k].mass;
    return total;
  }

  mixture(): Mixture {
    const atoms = this.components.slice(1).map(({ mass, shape }) => ({ mass, shape }));
    return { pi0: this.components[0].mass, atoms };
  }

  /** Moves the compensation's metric a share of the way to the present fit. For warm-up only. */
  adapt(share: number): void {
    const { reference, density } = this;
    for (let i = 0; i < density.length; i++) {
      reference[i] += share * (density[i] - reference[i]);
      this.compensator.information[i] = this.points.count[i] / reference[i] ** 2;
    }
  }

  /** Clears the rounding errors that updates of the density leave behind. */
  recompute(): void {
    this.density.fill(0);
    for (const { mass, kernel } of this.components) addScaled(this.density, mass, kernel);
    this.logLikelihood = this.logLikelihoodOf(this.density);
  }

  /** A Metropolis step that multiplies every atom's mass by `factor`, at the null's expense. */
  tryScaling(factor: number): void {
    const { components, proposed, prior, pi1 } = this;
    const pi0 = components[0].mass - (factor - 1) * pi1;
    if (pi0 <= 0) return;
    proposed.fill(pi0);
    for (const { mass, kernel } of components.slice(1)) addScaled(proposed, factor * mass, kernel);
    const logRatio = effectShareLogPrior(factor * pi1, prior) - effectShareLogPrior(pi1, prior);
    if (!this.accepts(logRatio)) return;
    for (const component of components) component.mass *= factor;
    components[0].mass = pi0;
  }

  /**
   * A Metropolis step that takes out one atom, puts in another, or both, while the other masses
   * shift to keep the density as it was. `logRatio` gives the part of the acceptance ratio that
   * concerns those two atoms, from the total mass that the others will then have.
   */
  tryExchange(
    leaving: Component | undefined,
    entering: Candidate | undefined,
    logRatio: (othersMass: number) => number,
  ): void {
    const { components, change, proposed, prior, pi1 } = this;
    const helpers = this.helpersBeside(leaving);
    const enteringMass = entering?.mass ?? 0;
    const massChange = enteringMass - (leaving?.mass ?? 0);
    change.fill(0);
    if (leaving) addScaled(change, -leaving.mass, leaving.kernel);
    if (entering) addScaled(change, entering.mass, this.evaluate(entering.shape, this.spareKernel));
    const shifts = this.compensator.solve(helpers, change, massChange);

    let newPi1 = pi1 + massChange;
    let lightest = entering?.mass ?? Infinity;
    let helpersLogRatio = 0;
    proposed.set(this.density);
    for (let k = 0; k < helpers.length; k++) {
      const { mass, anchor, kernel } = helpers[k];
      const shifted = mass + shifts[k];
      if (!(shifted > 0)) return;
      addScaled(proposed, shifts[k], kernel);
      helpersLogRatio += anchorLogRatio(anchor, mass, shifted);
      if (helpers[k] === components[0]) continue;
      helpersLogRatio += Math.log(mass / shifted);
      newPi1 += shifts[k];
      lightest = Math.min(lightest, shifted);
    }
    const least = this.leastWeight * newPi1;
    if (lightest < least || this.hasAtomBelow(least, leaving, helpers)) return;

    addScaled(proposed, 1, change);
    const shareLogRatio = effectShareLogPrior(newPi1, prior) - effectShareLogPrior(pi1, prior);
    if (!this.accepts(helpersLogRatio + shareLogRatio + logRatio(newPi1 - enteringMass))) return;
    helpers.forEach((component, k) => (component.mass += shifts[k]));
    this.replace(leaving, entering);
  }

  /** The other components with the largest anchors, largest first. */
  private helpersBeside(leaving: Component | undefined): Component[] {
    const helpers: Component[] = [];
    for (const component of this.components) {
      if (component === leaving) continue;
      let rank = helpers.length;
      for (; rank > 0 && helpers[rank - 1].anchor < component.anchor; rank--) {
        if (rank < MOST_HELPERS) helpers[rank] = helpers[rank - 1];
      }
      if (rank < MOST_HELPERS) helpers[rank] = component;
    }
    return helpers;
  }

  /** Whether a move leaves alone an atom that has become too light to be kept. */
  private hasAtomBelow(
    least: number,
    leaving: Component | undefined,
    helpers: Component[],
  ): boolean {
    return this.components.some(
      (atom, k) => k > 0 && atom.mass < least && atom !== leaving && !helpers.includes(atom),
    );
  }

  private replace(leaving: Component | undefined, entering: Candidate | undefined): void {
    const { components } = this;
    if (leaving) components.splice(components.indexOf(leaving), 1);
    if (!entering) return;
    const { shape, mass, anchor } = entering;
    components.push({ shape, mass, anchor, kernel: this.spareKernel });
    this.spareKernel = leaving?.kernel ?? new Float64Array(this.density.length);
  }

  /** Decides on the proposed density, and adopts it if it passes. */
  private accepts(logRatio: number): boolean {
    const logLikelihood = this.logLikelihoodOf(this.proposed);
    if (!(Math.log(this.random()) < logRatio + logLikelihood - this.logLikelihood)) return false;
    [this.density, this.proposed] = [this.proposed, this.density];
    this.logLikelihood = logLikelihood;
    return true;
  }

  private logLikelihoodOf(density: Float64Array): number {
    const { count } = this.points;
    let sum = 0;
    for (let i = 0; i < count.length; i++) sum += count[i] * Math.log(density[i]);
    return sum;
  }

  private evaluate(shape: Shape, kernel: Float64Array): Float64Array {
    const { logP, logQ } = this.points;
    for (let i = 0; i < kernel.length; i++) kernel[i] = shapeDensity(shape, logP[i], logQ[i]);
    return kernel;
  }
}

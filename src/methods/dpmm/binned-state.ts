import { drawNormal, type Random } from '../../math/random.js';
import type { Points } from './binning.js';
import { Compensator } from './compensation.js';
import { betaShape, shapeDensity, type Mixture, type Shape } from './mixture.js';
import { effectShareLogPrior, type DpmmPrior } from './prior.js';

/** The spread of an anchor's logarithm about that of its mass. */
const ANCHOR_SD = 0.7;

/** A component that explains fewer tests than this is no help in a compensation. */
const LEAST_HELP = 10;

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

export function anchorLogDensity(anchor: number, mass: number): number {
  return -0.5 * (Math.log(anchor / mass) / ANCHOR_SD) ** 2;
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
  ): boolean {
    const { components, change, proposed, prior, pi1 } = this;
    const helpers = this.helpersBeside(leaving);
    const massChange = (entering?.mass ?? 0) - (leaving?.mass ?? 0);
    change.fill(0);
    if (leaving) addScaled(change, -leaving.mass, leaving.kernel);
    if (entering) addScaled(change, entering.mass, this.evaluate(entering.shape, this.spareKernel));
    const shifts = this.compensator.solve(helpers, change, massChange);

    let logPriorRatio = 0;
    let newPi1 = pi1 + massChange;
    let lightest = entering?.mass ?? Infinity;
    for (let k = 0, helper = 0; k < components.length; k++) {
      const component = components[k];
      if (component === leaving) continue;
      const shift = component === helpers[helper] ? shifts[helper++] : 0;
      const { mass, anchor } = component;
      if (k > 0) lightest = Math.min(lightest, mass + shift);
      if (shift === 0) continue;
      if (!(mass + shift > 0)) return false;
      const growth = Math.log1p(shift / mass);
      logPriorRatio += (growth * (Math.log(anchor / mass) - growth / 2)) / ANCHOR_SD ** 2;
      if (k === 0) continue;
      logPriorRatio -= growth;
      newPi1 += shift;
    }
    if (lightest < this.leastWeight * newPi1) return false;
    logPriorRatio += effectShareLogPrior(newPi1, prior) - effectShareLogPrior(pi1, prior);

    proposed.set(this.density);
    addScaled(proposed, 1, change);
    helpers.forEach(({ kernel }, helper) => addScaled(proposed, shifts[helper], kernel));
    if (!this.accepts(logPriorRatio + logRatio(newPi1 - (entering?.mass ?? 0)))) return false;
    helpers.forEach((component, helper) => (component.mass += shifts[helper]));
    this.replace(leaving, entering);
    return true;
  }

  /** The components with large anchors, or all when none is large. */
  private helpersBeside(leaving: Component | undefined): Component[] {
    const others = this.components.filter((component) => component !== leaving);
    const large = others.filter(({ anchor }) => anchor * this.points.total > LEAST_HELP);
    return large.length > 0 ? large : others;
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

function addScaled(target: Float64Array, scale: number, values: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += scale * values[i];
}

// A sampler of the same posterior as no-gaps.ts that never assigns a test to a cluster.
//
// The jumps of a gamma process, normalised, are the weights of a Dirichlet process. So the atoms'
// masses m_k = π1·w_k and shapes θ_k have the prior density
//     N(log π1 | 0, σ_π²) · Π τ·G0(θ_k) / m_k,   where π1 = Σ m_k,
// and the number of atoms is finite once the negligible ones are left out. The likelihood needs
// only the mixture's density at the binned points, so an iteration costs the same at any n.
import { drawIndex, drawNormal, type Random } from '../../math/random.js';
import type { Chain } from '../mcmc/run.js';
import { anchorLogRatio, BinnedState, drawAnchor, type Component } from './binned-state.js';
import type { Points } from './binning.js';
import { betaShape, type Mixture, type Shape } from './mixture.js';
import { drawShape, shapeLogPrior, type DpmmPrior } from './prior.js';

const MOVES_PER_SWEEP = 10;
const STARTING_ATOMS = 4;
const ADAPTATION_RATE = 0.1;

/** Each step's scale is log-uniform on this range: an atom's freedom varies from move to move. */
const SHORTEST_STEP = 0.2;
const LONGEST_STEP = 3;
const RIDGE_SHARE = 0.4;

/** Births, deaths and steps favour heavy atoms by this much, as those are what moves π0. */
const fourthRoot = (mass: number): number => Math.sqrt(Math.sqrt(mass));

export class BinnedChain implements Chain<Mixture> {
  private readonly state: BinnedState;
  private readonly appeals: number[] = [];

  constructor(
    points: Points,
    private readonly prior: DpmmPrior,
    private readonly random: Random,
  ) {
    const pi0 = 0.05 + 0.9 * random();
    const atoms = Array.from({ length: STARTING_ATOMS }, () => ({
      mass: (1 - pi0) / STARTING_ATOMS,
      shape: drawShape(random, prior),
    }));
    this.state = new BinnedState(points, prior, random, { pi0, atoms });
  }

  draw(): Mixture {
    return this.state.mixture();
  }

  sweep(warmingUp: boolean): void {
    const { state, random } = this;
    state.recompute();
    if (warmingUp) state.adapt(ADAPTATION_RATE);
    state.tryScaling(Math.exp(2 * random() ** 3 * drawNormal(random)));
    for (const component of state.components) component.anchor = drawAnchor(random, component.mass);
    for (let move = 0; move < MOVES_PER_SWEEP; move++) {
      this.step();
      if (random() < 0.5) this.birth();
      else this.death();
    }
  }

  /**
   * A random walk of one atom in log m, log(1/a − 1) and log(b − 1). A nearly uniform beta shows
   * only through m·(1 − a) and m·(b − 1), so some steps follow the ridge that holds those fixed.
   */
  private step(): void {
    const { random } = this;
    const atom = this.chooseAtom(Math.sqrt);
    const scale = SHORTEST_STEP * (LONGEST_STEP / SHORTEST_STEP) ** random();
    const drawFactor = (): number => Math.exp(scale * (2 * random() - 1));
    const growth = drawFactor();
    const alongRidge = random() < RIDGE_SHARE;
    const shape = betaShape(
      1 / (1 + (1 / atom.shape.a - 1) * (alongRidge ? 1 / growth : drawFactor())),
      1 + (atom.shape.b - 1) * (alongRidge ? 1 / growth : drawFactor()),
    );
    const { anchor } = atom;
    const mass = atom.mass * growth;
    const logRatio =
      this.walkLogPrior(shape) -
      this.walkLogPrior(atom.shape) +
      anchorLogRatio(anchor, atom.mass, mass);
    this.state.tryExchange(atom, { shape, mass, anchor }, () => logRatio);
  }

  private birth(): void {
    const { state, random } = this;
    const least = fourthRoot(state.leastWeight);
    const weight = (least + (1 - least) * random()) ** 4;
    const mass = weight * state.pi1;
    const atom = { shape: drawShape(random, this.prior), mass, anchor: drawAnchor(random, mass) };
    const appeal = fourthRoot(atom.anchor);
    const logRatio = this.birthLogRatio(weight, appeal / (appeal + this.totalAppeal()));
    state.tryExchange(undefined, atom, () => logRatio);
  }

  private death(): void {
    const { state } = this;
    if (state.components.length === 2) return;
    const atom = this.chooseAtom(fourthRoot);
    const chance = fourthRoot(atom.anchor) / this.totalAppeal();
    state.tryExchange(atom, undefined, (othersMass) => {
      const weight = atom.mass / othersMass;
      const couldBeBorn = weight > state.leastWeight && weight < 1;
      return couldBeBorn ? -this.birthLogRatio(weight, chance) : -Infinity;
    });
  }

  /** Green's ratio for an atom born with `weight` times the others' mass; G0 cancels. */
  private birthLogRatio(weight: number, deathChance: number): number {
    const logWeightDensity = fourthRoot(weight) / (4 * (1 - fourthRoot(this.state.leastWeight)));
    return Math.log((this.prior.tau * deathChance) / logWeightDensity);
  }

  /** The log density of G0 in the coordinates of `step`. */
  private walkLogPrior(shape: Shape): number {
    return shapeLogPrior(shape, this.prior) + Math.log((1 - shape.a) * (1 - 1 / shape.b));
  }

  private chooseAtom(appeal: (anchor: number) => number): Component {
    const { components } = this.state;
    for (let k = 1; k < components.length; k++) this.appeals[k - 1] = appeal(components[k].anchor);
    return components[1 + drawIndex(this.random, this.appeals, components.length - 1)];
  }

  private totalAppeal(): number {
    const { components } = this.state;
    let total = 0;
    for (let k = 1; k < components.length; k++) total += fourthRoot(components[k].anchor);
    return total;
  }
}

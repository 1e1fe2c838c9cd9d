import { EffectMoments } from '../losses/belief.js';

/** A point mass of a distribution of effects, whose tests score N(mean, 1). */
export interface Atom {
  /** On the scale of counts: about how many tests share this effect. */
  readonly weight: number;
  readonly mean: number;
  readonly isNull: boolean;
}

/** Atoms whose kernel is this far below the nearest one's, in logs, add nothing to a sum. */
const NEGLIGIBLE = 50;

/** A discrete distribution of effects. A query touches only the atoms near its score. */
export class Mixture {
  readonly atoms: readonly Atom[];

  constructor(atoms: readonly Atom[]) {
    this.atoms = atoms.filter(({ weight }) => weight > 0).sort((a, b) => a.mean - b.mean);
  }

  /** log Σ weight · exp(−(z − mean)² / 2). */
  logDensity(z: number): number {
    let sum = 0;
    const offset = this.visitNear(z, (_, share) => (sum += share));
    return Math.log(sum) + offset;
  }

  /** The distribution of the effect of a test that scored z. */
  momentsAt(z: number): EffectMoments {
    const moments = new EffectMoments();
    this.visitNear(z, ({ mean, isNull }, share) => moments.add(share, mean, isNull));
    return moments;
  }

  /** Gives each atom's term relative to the nearest atom's kernel, and returns that one's log. */
  private visitNear(z: number, visit: (atom: Atom, share: number) => void): number {
    const { atoms } = this;
    const above = this.firstAbove(z);
    const logKernel = (i: number): number =>
      i < 0 || i >= atoms.length ? -Infinity : -0.5 * (z - atoms[i].mean) ** 2;
    const offset = Math.max(logKernel(above - 1), logKernel(above));
    for (const step of [-1, 1]) {
      for (let i = step < 0 ? above - 1 : above; logKernel(i) - offset > -NEGLIGIBLE; i += step) {
        visit(atoms[i], atoms[i].weight * Math.exp(logKernel(i) - offset));
      }
    }
    return offset;
  }

  private firstAbove(z: number): number {
    let [low, high] = [0, this.atoms.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.atoms[middle].mean > z) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/** Splits each atom evenly between its mean and the opposite one: the model of |z|. */
export function mirrored(atoms: readonly Atom[]): Atom[] {
  return atoms.flatMap(({ weight, mean, isNull }) => [
    { weight: weight / 2, mean, isNull },
    { weight: weight / 2, mean: -mean, isNull },
  ]);
}

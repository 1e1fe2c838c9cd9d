import { logBeta } from '../../math/gamma.js';
import { logBetaCdf } from '../../math/tails.js';

/** Smaller p-values, 0 too, are read as this: they are effects either way, and squares stay finite. */
const SMALLEST_P = 1e-100;
const LARGEST_P = 1 - Number.EPSILON / 2;

/** A decreasing beta density: a ≤ 1 ≤ b. */
export interface Shape {
  readonly a: number;
  readonly b: number;
  readonly logNorm: number;
}

/** One posterior draw of the p-values' distribution. `pi0` and the masses sum to 1. */
export interface Mixture {
  readonly pi0: number;
  readonly atoms: readonly { readonly mass: number; readonly shape: Shape }[];
}

export function betaShape(a: number, b: number): Shape {
  return { a, b, logNorm: logBeta(a, b) };
}

/** Moves 0 and 1 to where every beta density is finite. */
export function interiorP(p: number): number {
  return Math.min(LARGEST_P, Math.max(SMALLEST_P, p));
}

/** The density at p, given log p and log(1 − p). */
export function shapeDensity({ a, b, logNorm }: Shape, logP: number, logQ: number): number {
  return Math.exp((a - 1) * logP + (b - 1) * logQ - logNorm);
}

/** π1·f1(p), given log p and log(1 − p). */
export function effectsDensity({ atoms }: Mixture, logP: number, logQ: number): number {
  let density = 0;
  for (const { mass, shape } of atoms) density += mass * shapeDensity(shape, logP, logQ);
  return density;
}

/** π1·F1(p). */
export function effectsBelow({ atoms }: Mixture, p: number): number {
  if (p <= 0) return 0;
  let below = 0;
  for (const { mass, shape } of atoms) {
    const logShare = p >= 1 ? 0 : logBetaCdf(Math.log(p), Math.log1p(-p), shape.a, shape.b);
    below += mass * Math.exp(logShare);
  }
  return below;
}

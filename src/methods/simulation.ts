// The alternatives C1 to C4 of Martin & Tokdar (2012, section 5), in units of the null.
import { normalCdf, normalDensity } from '../math/normal.js';
import { drawNormal, type Random } from '../math/random.js';

export const SCENARIOS = ['C1', 'C2', 'C3', 'C4'] as const;
export type Scenario = (typeof SCENARIOS)[number];

export interface Assay {
  readonly scenario: Scenario;
  readonly pi0: number;
  readonly nullMean: number;
  readonly nullSd: number;
}

interface EffectLaw {
  /** The shift of one true effect, before the unit noise is added. */
  draw(random: Random): number;
  /** The density of shift plus noise. */
  density(x: number): number;
}

const scaledDensity = (x: number, sd: number): number => normalDensity(x / sd) / sd;
const shiftedTwoToFour = (x: number): number => (normalCdf(x - 2) - normalCdf(x - 4)) / 2;

const LAWS: Record<Scenario, EffectLaw> = {
  C1: {
    draw: (random) => 2 * drawNormal(random),
    density: (x) => scaledDensity(x, Math.sqrt(5)),
  },
  C2: { draw: (random) => 2 + 2 * random(), density: shiftedTwoToFour },
  C3: {
    draw: (random) => (random() < 0.67 ? -3 : 3) + drawNormal(random),
    density: (x) =>
      0.67 * scaledDensity(x + 3, Math.SQRT2) + 0.33 * scaledDensity(x - 3, Math.SQRT2),
  },
  C4: {
    draw: (random) => (random() < 0.5 ? -1 : 1) * (2 + 2 * random()),
    density: (x) => (shiftedTwoToFour(x) + shiftedTwoToFour(-x)) / 2,
  },
};

/** One test. `noise` is its standard normal error, which a caller may correlate between tests. */
export function drawTest(
  random: Random,
  assay: Assay,
  noise: number = drawNormal(random),
): { z: number; truth: 0 | 1 } {
  const truth = random() < assay.pi0 ? 0 : 1;
  const shift = truth ? LAWS[assay.scenario].draw(random) : 0;
  return { z: assay.nullMean + assay.nullSd * (shift + noise), truth };
}

/** The density of the true effects' z, in units of the null. */
export function effectDensity(scenario: Scenario, x: number): number {
  return LAWS[scenario].density(x);
}

// The alternatives C1 to C4 of Martin & Tokdar (2012, section 5), in units of the null.
import { drawNormal, type Random } from '../math/random.js';

export const SCENARIOS = ['C1', 'C2', 'C3', 'C4'] as const;
export type Scenario = (typeof SCENARIOS)[number];

export interface Assay {
  readonly scenario: Scenario;
  readonly pi0: number;
  readonly nullMean: number;
  readonly nullSd: number;
}

/** The shift of one true effect, before the unit noise is added. */
const EFFECTS: Record<Scenario, (random: Random) => number> = {
  C1: (random) => 2 * drawNormal(random),
  C2: (random) => 2 + 2 * random(),
  C3: (random) => (random() < 0.67 ? -3 : 3) + drawNormal(random),
  C4: (random) => (random() < 0.5 ? -1 : 1) * (2 + 2 * random()),
};

/** One test. `noise` is its standard normal error, which a caller may correlate between tests. */
export function drawTest(
  random: Random,
  assay: Assay,
  noise: number = drawNormal(random),
): { z: number; truth: 0 | 1 } {
  const truth = random() < assay.pi0 ? 0 : 1;
  const shift = truth ? EFFECTS[assay.scenario](random) : 0;
  return { z: assay.nullMean + assay.nullSd * (shift + noise), truth };
}

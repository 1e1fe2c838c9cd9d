// The recursion as a stream runs it: its grid, its weights and how it forgets.
import { createGrid, locations, type Grid } from './grid.js';
import { learn, type Recursion, type Step } from './recursion.js';

/** Effects nearer the null than 1.5 of its standard deviations count as null. */
export const GRID: Grid = createGrid(1.5, 0.5, 12);

/** The first guess at the effects: none at the null, few beside it, most at 2.5 to 4. */
export const INITIAL_SHAPE: Float64Array = ((): Float64Array => {
  const heights = locations(GRID).map((theta) => theta ** 4 * Math.exp(-1.3 * Math.abs(theta)));
  const total = heights.reduce((sum, height) => sum + height);
  return heights.map((height) => height / total);
})();

const INITIAL_RATE = 0.02;
const WEIGHT_OFFSET = 100;
const WEIGHT_EXPONENT = -0.67;
/** The average spans about this many effects, within the two bounds in observations. */
const MEMORY_IN_EFFECTS = 200;
const MIN_MEMORY = 4_000;
const MAX_MEMORY = 100_000;
/** The weights change slowly, and a power for each observation would be a fifth of the cost. */
const STEP_REFRESH = 16;

export interface OnlineModel extends Recursion {
  /** The observations learned from. */
  count: number;
  readonly step: Step;
}

/** `mixture` with its effects' total mass changed to `rate`. */
export function withRate(mixture: Float64Array, rate: number): Float64Array {
  let total = 0;
  for (let k = 1; k < mixture.length; k++) total += mixture[k];
  return mixture.map((mass, k) => (k === 0 ? 1 - rate : (mass * rate) / total));
}

/** A model that starts from `mixture`, as if `count` observations had led to it. */
export function createOnlineModel(
  mixture: Float64Array = withRate(INITIAL_SHAPE, INITIAL_RATE),
  count = 0,
): OnlineModel {
  const step = { weight: 0.5, averaging: 0.5, pull: 0.5 };
  const model = { iterate: mixture.slice(), average: mixture.slice(), count, step };
  refreshStep(model);
  return model;
}

function refreshStep({ average, count, step }: OnlineModel): void {
  const memory = Math.min(MAX_MEMORY, Math.max(MIN_MEMORY, MEMORY_IN_EFFECTS / (1 - average[0])));
  const age = Math.min(count + WEIGHT_OFFSET, 2 * memory);
  // A share of 2/age weights the iterates linearly; once the age stops growing, it forgets.
  step.averaging = 2 / age;
  step.weight = Math.min(age ** WEIGHT_EXPONENT, 8 / age);
  // Worth about one imagined effect among the observations remembered.
  step.pull = step.weight / age;
}

export function updateModel(model: OnlineModel, x: number, folded: boolean): void {
  learn(GRID, model, x, folded, model.step, INITIAL_SHAPE);
  if (++model.count % STEP_REFRESH === 0) refreshStep(model);
}

// `updateModel` for many scores at once, in WebAssembly.
import { power } from '../../math/power.js';
import { EXP_REACH, EXP_STEPS, EXP_TABLE } from '../../math/quick-exp.js';
import { copyValues, loadKernel } from '../../math/wasm/load-kernel.js';
import { GRID, INITIAL_SHAPE, LEARNING, updateModel, type OnlineModel } from './online-model.js';

/** The most scores that one call takes. */
export const MOST_SCORES = 256;

const { THINNING } = LEARNING;
const ENTRIES = GRID.locations.length;

const ARRAYS = {
  expTable: Float64Array,
  damping: Float64Array,
  initialShape: Float64Array,
  scores: Float64Array,
  iterate: Float64Array,
  averages: Float64Array,
};

export interface Learner extends Record<keyof typeof ARRAYS, Float64Array> {
  learnScores(length: number, folded: boolean, count: number, weight: number): number;
}

export const learnerKernel = loadKernel<Learner>('learn-many', {
  imports: {
    ...LEARNING,
    ...{ STEP: GRID.step, REACH: GRID.reach, GAP: GRID.gap, SIZE: GRID.size, MOST_SCORES },
    ...{ EXP_REACH, EXP_STEPS },
    exp: Math.exp,
    power,
  },
  arrays: ARRAYS,
  prepare(kernel) {
    kernel.expTable.set(EXP_TABLE);
    kernel.damping.set(GRID.damping);
    kernel.initialShape.set(INITIAL_SHAPE);
  },
});

/**
 * Learns from the learner's first `length` scores, but leaves the model's count and average as they
 * were. `catchUp` moves those on, so that a caller can see the average that each score met.
 */
export function learnAhead(
  learner: Learner,
  model: OnlineModel,
  length: number,
  folded: boolean,
): void {
  learner.iterate.set(model.iterate);
  learner.averages.set(model.average);
  model.weight = learner.learnScores(length, folded, model.count, model.weight);
  model.iterate.set(learner.iterate);
}

/** Where `averages` holds the one that followed `learned` scores, for a model that began at `count`. */
export function averageAfter(count: number, learned: number): number {
  return ENTRIES * Math.floor(((count % THINNING) + learned) / THINNING);
}

export function catchUp(
  learner: Learner,
  model: OnlineModel,
  count: number,
  learned: number,
): void {
  model.count = count + learned;
  copyValues(learner.averages, model.average, ENTRIES, averageAfter(count, learned));
}

/** Learns from `scoreAt(0)` to `scoreAt(length − 1)`. */
export function learnMany(
  model: OnlineModel,
  length: number,
  scoreAt: (index: number) => number,
  folded: boolean,
): void {
  const learner = learnerKernel();
  if (!learner) {
    for (let i = 0; i < length; i++) updateModel(model, scoreAt(i), folded);
    return;
  }
  for (let first = 0; first < length; first += MOST_SCORES) {
    const part = Math.min(MOST_SCORES, length - first);
    for (let i = 0; i < part; i++) learner.scores[i] = scoreAt(first + i);
    learnAhead(learner, model, part, folded);
    catchUp(learner, model, model.count, part);
  }
}

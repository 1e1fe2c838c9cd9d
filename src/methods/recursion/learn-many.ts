// `updateModel` for many scores at once, in WebAssembly.
import { copyValues, loadKernel } from '../../math/wasm/load-kernel.js';
import { GRID, INITIAL_SHAPE, LEARNING, updateModel, type OnlineModel } from './online-model.js';

/** The most scores that one call takes. */
export const MOST_SCORES = 256;

const { THINNING } = LEARNING;
const ENTRIES = GRID.locations.length;

const ARRAYS = ['damping', 'initialShape', 'scores', 'iterate', 'averages'] as const;

export interface Learner extends Record<(typeof ARRAYS)[number], Float64Array> {
  learnScores(length: number, folded: boolean, count: number, weight: number): number;
}

export const learnerKernel = loadKernel<Learner>('learn-many', {
  imports: {
    ...LEARNING,
    ...{ STEP: GRID.step, REACH: GRID.reach, GAP: GRID.gap, SIZE: GRID.size, MOST_SCORES },
    exp: Math.exp,
    pow: Math.pow,
  },
  doubles: ARRAYS,
  prepare(kernel) {
    kernel.damping.set(GRID.damping);
    kernel.initialShape.set(INITIAL_SHAPE);
  },
});

/**
 * Learns from the learner's first `length` scores, but leaves the model's count and average behind.
 * `catchUp` must follow once for each score, so that a caller sees the average that each score met.
 */
export function learnAhead(
  learner: Learner,
  model: OnlineModel,
  length: number,
  folded: boolean,
): void {
  copyValues(model.iterate, learner.iterate, ENTRIES);
  copyValues(model.average, learner.averages, ENTRIES);
  model.weight = learner.learnScores(length, folded, model.count, model.weight);
  copyValues(learner.iterate, model.iterate, ENTRIES);
}

/** Moves the count and the average past the score at `index`. */
export function catchUp(learner: Learner, model: OnlineModel, index: number): void {
  if (++model.count % THINNING !== 0) return;
  const averagesMade = Math.floor(index / THINNING) + 1;
  copyValues(learner.averages, model.average, ENTRIES, averagesMade * ENTRIES);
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
    for (let i = 0; i < part; i++) catchUp(learner, model, i);
  }
}

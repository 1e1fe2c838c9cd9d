// AssemblyScript for `updateModel` over many scores. Its host is learn-many.ts.
declare const STEP: f64;
declare const REACH: f64;
declare const GAP: i32;
declare const SIZE: i32;
declare const MOST_SCORES: i32;
declare const THINNING: i32;
declare const WEIGHT_OFFSET: f64;
declare const WEIGHT_EXPONENT: f64;
declare const ITERATE_MEMORY: f64;
declare const MEMORY_IN_EFFECTS: f64;
declare const MIN_MEMORY: f64;
declare const MAX_MEMORY: f64;
declare const EXP_STEPS: f64;
declare const EXP_REACH: f64;
declare function exp(x: f64): f64;
declare function power(base: f64, exponent: f64): f64;

export const expTable = new StaticArray<f64>(i32(2 * EXP_REACH * EXP_STEPS) + 1);
export const damping = new StaticArray<f64>(2 * SIZE + 1);
export const initialShape = new StaticArray<f64>(2 * SIZE + 1);
export const scores = new StaticArray<f64>(MOST_SCORES);
export const iterate = new StaticArray<f64>(2 * SIZE + 1);
/** The average before the first score, then each later one. */
export const averages = new StaticArray<f64>((2 * SIZE + 1) * (1 + MOST_SCORES / THINNING));

function quickExp(x: f64): f64 {
  if (!(abs(x) < EXP_REACH)) return exp(x);
  const step = floor(x * EXP_STEPS + 0.5);
  const r = x - step / EXP_STEPS;
  const square = r * r;
  const one: f64 = 1;
  const low = one / 2 + r * (one / 6) + square * (one / 24 + r * (one / 120));
  const high = one / 720 + r * (one / 5040) + square * (one / 40320);
  const tabled = expTable[i32(step + EXP_REACH * EXP_STEPS)];
  return tabled + tabled * (r + square * (low + square * square * high));
}

function learn(growth: f64, folded: bool, weight: f64): void {
  const size = SIZE;
  const mixture = iterate;
  const decay = 1 / growth;
  let firstUp = growth;
  let firstDown = decay;
  for (let k = 1; k < GAP; k++) {
    firstUp *= growth;
    firstDown *= decay;
  }
  let density = mixture[0];
  for (let k = 1, up = firstUp, down = firstDown; k <= size; k++, up *= growth, down *= decay) {
    density += damping[k] * (mixture[k] * up + mixture[size + k] * down);
  }
  const kept = 1 - weight;
  const gain = weight / density;
  mixture[0] *= kept + gain;
  let up = gain * firstUp;
  let down = gain * firstDown;
  for (let k = 1; k <= size; k++, up *= growth, down *= decay) {
    const both = (up + down) * 0.5;
    mixture[k] *= kept + damping[k] * (folded ? both : up);
    mixture[size + k] *= kept + damping[k] * (folded ? both : down);
  }
}

/** Writes the average that follows the one at `last` in `averages`, and returns the next weight. */
function consolidate(last: i32, count: f64, weight: f64): f64 {
  const entries = 2 * SIZE + 1;
  const memory = min(MAX_MEMORY, max(MIN_MEMORY, MEMORY_IN_EFFECTS / (1 - averages[last])));
  const age = min(count + WEIGHT_OFFSET, 2 * memory);
  const averaging = f64(2 * THINNING) / age;
  const pull = (f64(THINNING) * weight) / age;
  for (let k = 0; k < entries; k++) {
    iterate[k] += pull * (initialShape[k] - iterate[k]);
    const average = averages[last + k];
    averages[last + entries + k] = average + averaging * (iterate[k] - average);
  }
  const ceiling = 1 / (ITERATE_MEMORY * age);
  return ceiling < 0.01 ? ceiling : min(ceiling, power(age, WEIGHT_EXPONENT));
}

/** Returns the model's weight after the last score. It overwrites the scores. */
export function learnScores(length: i32, folded: bool, count: f64, weight: f64): f64 {
  // In a loop of their own, the exponentials need not wait for one another.
  for (let i = 0; i < length; i++) scores[i] = quickExp(STEP * max(-REACH, min(REACH, scores[i])));
  let untilAverage = THINNING - i32(i64(count) % THINNING);
  let last = 0;
  for (let i = 0; i < length; i++) {
    learn(scores[i], folded, weight);
    if (--untilAverage > 0) continue;
    weight = consolidate(last, count + i + 1, weight);
    last += 2 * SIZE + 1;
    untilAverage = THINNING;
  }
  return weight;
}

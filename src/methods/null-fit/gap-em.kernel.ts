// AssemblyScript for `convergePlainly` in gap-em.ts, its host. A vector holds a point right of the null
// and its mirror image, which are neighbours in every array.
declare const COMPONENTS: i32;
declare const BINS: i32;
declare const PLENTY: f64;
declare const SHOULDER_CAP: f64;
declare const SEED_COUNT: f64;
declare const PRIOR_COUNT: f64;
declare const PRIOR_MEAN: f64;
declare const PRIOR_SD: f64;
declare const MAX_ITERATIONS: i32;
declare function exp(x: f64): f64;

export const locations = new StaticArray<f64>(COMPONENTS);
export const damping = new StaticArray<f64>(COMPONENTS);
export const penalties = new StaticArray<f64>(COMPONENTS);
export const counts = new StaticArray<f64>(BINS);
export const masses = new StaticArray<f64>(COMPONENTS);
const ratios = new StaticArray<f64>(COMPONENTS);
const growth = new StaticArray<f64>(COMPONENTS);
const claims = new StaticArray<f64>(COMPONENTS);
/** The mean and the sd. */
export const moments = new StaticArray<f64>(2);

function pairAt(values: StaticArray<f64>, k: i32): v128 {
  return v128.load(changetype<usize>(values) + (k << 3));
}

function setPair(values: StaticArray<f64>, k: i32, pair: v128): void {
  v128.store(changetype<usize>(values) + (k << 3), pair);
}

function startWalk(before: f64, stride: f64): void {
  for (let k = 1; k < COMPONENTS; k += 2) {
    const right = exp(locations[k] * before);
    const step = exp(locations[k] * stride);
    setPair(ratios, k, f64x2(damping[k] * right, damping[k] / right));
    setPair(growth, k, f64x2(step, 1 / step));
  }
}

function nextRatio(): f64 {
  let sides = f64x2.splat(0);
  for (let k = 1; k < COMPONENTS; k += 2) {
    const pair = f64x2.mul(pairAt(ratios, k), pairAt(growth, k));
    setPair(ratios, k, pair);
    sides = f64x2.add(sides, f64x2.mul(pairAt(masses, k), pair));
  }
  return masses[0] + f64x2.extract_lane(sides, 0) + f64x2.extract_lane(sides, 1);
}

function farMass(k: i32): f64 {
  let far: f64 = 0;
  for (let j = 4 - (k & 1); j < COMPONENTS; j += 2) far += masses[j];
  return far;
}

function updateMasses(inside: f64, noise: f64): void {
  for (let k = 0; k < COMPONENTS; k++) {
    const penalty = (noise * penalties[k]) / (1 + farMass(k) / PLENTY);
    masses[k] = (claims[k] * masses[k] + SEED_COUNT) / (inside + penalty);
  }
  let mass: f64 = 0;
  for (let k = 0; k < COMPONENTS; k++) {
    if (k === 1 || k === 2) masses[k] = min(masses[k], SHOULDER_CAP * farMass(k));
    mass += masses[k];
  }
  for (let k = 0; k < COMPONENTS; k++) masses[k] /= mass;
}

function updateMoments(nulls: f64, sum: f64, squares: f64): f64 {
  const mean = moments[0];
  const sd = moments[1];
  const excess = max(0, sd * sd - 1);
  const prior = PRIOR_COUNT / (1 + excess * excess);
  const shift = (sum + (prior * (PRIOR_MEAN - mean)) / sd) / (nulls + prior);
  const spread = max(0, squares - 2 * shift * sum + nulls * shift * shift);
  const priorSd = PRIOR_SD / sd;
  const variance = (spread + prior * (priorSd * priorSd)) / (nulls + prior);
  moments[0] = mean + sd * shift;
  moments[1] = sd * sqrt(variance);
  return abs(shift) + abs(variance - 1);
}

export function converge(
  from: f64,
  width: f64,
  inside: f64,
  fixed: bool,
  noise: f64,
  tolerance: f64,
): void {
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const before = (from - 0.5 * width - moments[0]) / moments[1];
    const stride = width / moments[1];
    const nullShare = masses[0];
    let sum: f64 = 0;
    let squares: f64 = 0;
    for (let k = 0; k < COMPONENTS; k++) claims[k] = 0;
    startWalk(before, stride);
    for (let bin = 0; bin < BINS; bin++) {
      const share = counts[bin] / nextRatio();
      if (share === 0) continue;
      const x = before + f64(bin + 1) * stride;
      claims[0] += share;
      for (let k = 1; k < COMPONENTS; k += 2) {
        const claim = f64x2.mul(f64x2.splat(share), pairAt(ratios, k));
        setPair(claims, k, f64x2.add(pairAt(claims, k), claim));
      }
      sum += share * nullShare * x;
      squares += share * nullShare * x * x;
    }
    updateMasses(inside, noise);
    const moved = fixed ? 0 : updateMoments(claims[0] * nullShare, sum, squares);
    if (moved + abs(masses[0] - nullShare) < tolerance) break;
  }
}

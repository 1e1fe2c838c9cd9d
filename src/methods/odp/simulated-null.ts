// The null distribution of a statistic of contrasts, by importance sampling.
import { logBeta } from '../../math/gamma.js';
import { drawBeta, drawGamma, drawNormal, type Random } from '../../math/random.js';
import { countBelow } from '../../math/sorted.js';
import type { ContrastModel } from '../bdp/contrast-cluster.js';
import { squaredLength, type Contrasts } from '../bdp/contrasts.js';

const DRAWS = 45_000;
/** Equal shares of the draws have their log tail probabilities stretched by about these factors. */
const STRETCHES = [1, 4, 16];

interface NullDraw {
  readonly effectSquares: number;
  readonly residual: number;
  /** The log density of this draw under a stretch, less its log density under the null. */
  logRatio(stretch: number): number;
}

function drawKnownVariance(random: Random, { df }: Contrasts, stretch: number): NullDraw {
  const effectSquares = 2 * stretch * drawGamma(random, df / 2);
  const logRatio = (by: number): number => 0.5 * (effectSquares * (1 - 1 / by) - df * Math.log(by));
  return { effectSquares, residual: 0, logRatio };
}

/** Under the null a test is uniform on the sphere of its total sum of squares, whatever σ is. */
function drawRotation(random: Random, test: Contrasts, stretch: number): NullDraw {
  const total = test.residual + squaredLength(test.effect);
  const [a, b] = [(test.df - test.effect.length) / 2, test.effect.length / 2];
  const share = Math.max(1e-100, drawBeta(random, a / stretch, b));
  const logRatio = (by: number): number =>
    (a / by - a) * Math.log(share) + logBeta(a, b) - logBeta(a / by, b);
  return { effectSquares: total * (1 - share), residual: total * share, logRatio };
}

/** The p-value of each observed statistic, against null draws pooled over all the tests. */
export function simulatedPValues(
  model: ContrastModel,
  observed: Float64Array,
  statistic: (test: Contrasts) => number,
  random: Random,
): Float64Array {
  const drawNull = model.base.variance ? drawRotation : drawKnownVariance;
  const draws = Array.from({ length: DRAWS }, (_, i) => {
    const test = model.items[Math.floor(random() * model.items.length)];
    const draw = drawNull(random, test, STRETCHES[i % STRETCHES.length]);
    const direction = test.effect.map(() => drawNormal(random));
    const scale = Math.sqrt(draw.effectSquares / squaredLength(direction));
    const effect = direction.map((value) => value * scale);
    const proposed = STRETCHES.reduce((sum, by) => sum + Math.exp(draw.logRatio(by)), 0);
    const value = statistic({ effect, residual: draw.residual, df: test.df });
    return { value, weight: 1 / proposed };
  }).sort((a, b) => a.value - b.value);

  const values = Float64Array.from(draws, ({ value }) => value);
  const tails = new Float64Array(DRAWS + 1);
  for (let i = DRAWS - 1; i >= 0; i--) tails[i] = tails[i + 1] + draws[i].weight;
  // Beginning one draw lower keeps a p-value above 0 and errs on the safe side.
  return observed.map((value) => tails[Math.max(0, countBelow(values, value) - 1)] / tails[0]);
}

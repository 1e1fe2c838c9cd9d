import { seededRandom } from '../../src/math/random.js';
import { fitPrtest, PERMUTATIONS } from '../../src/methods/prtest/fit.js';
import { drawBalancedOrders } from '../../src/methods/prtest/orders.js';
import { searchParameters } from '../../src/methods/prtest/search.js';
import { simulatedZ } from '../support/experiments.js';
import { literalLikelihood } from '../support/literal-prtest.js';
import { type Line, medians, REPEATS, scaled, seconds } from './harness.js';

const STEP = 1e-6;

/** The same search on the same orders. Forward differences are the cheapest numerical gradient. */
function literalSearch(z: Float64Array) {
  const orders = drawBalancedOrders(seededRandom(1), z.length, PERMUTATIONS);
  const problem = { z, folded: false, theoretical: false, orders };
  return searchParameters(problem, (eta, some, gradient) => {
    const value = literalLikelihood(z, eta, some);
    eta.forEach((at, i) => {
      gradient[i] = (literalLikelihood(z, eta.with(i, at + STEP), some) - value) / STEP;
    });
    return value;
  });
}

export default async function (): Promise<Line[]> {
  const z = simulatedZ(scaled(1000), { scenario: 'C3' }).sort();
  const gap = Math.abs(fitPrtest(z, seededRandom(1)).objective - literalSearch(z).objective);
  if (!(gap < 0.01)) throw new Error(`The two fits' maxima differ by ${gap}`);
  const times = await medians(REPEATS, {
    ours: () => seconds(() => fitPrtest(z, seededRandom(1))),
    baseline: () => seconds(() => literalSearch(z)),
  });
  return [
    {
      work: `prtest, ${z.length} tests`,
      unit: 's',
      ...times,
      against: 'the literal recursion with numerical gradients',
      target: { ratio: 'baseline/ours', atLeast: 10 },
    },
  ];
}

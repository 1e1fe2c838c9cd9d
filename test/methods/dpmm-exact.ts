// The posterior of a few p-values, by enumerating every partition and integrating each cluster.
import { logBeta } from '../../src/math/gamma.js';
import type { DpmmPrior } from '../../src/methods/dpmm/prior.js';

/** Midpoints and weights for a half-normal variable. */
function halfNormalRule(sd: number, points: number) {
  const step = 6 / points;
  return Array.from({ length: points }, (_, i) => {
    const z = (i + 0.5) * step;
    return { value: sd * z, weight: step * Math.sqrt(2 / Math.PI) * Math.exp((-z * z) / 2) };
  });
}

function clusterLikelihood(p: number[], prior: DpmmPrior) {
  let total = 0;
  for (const u of halfNormalRule(prior.sigmaA, 120)) {
    for (const v of halfNormalRule(prior.sigmaB, 120)) {
      const [a, b] = [Math.exp(-u.value), Math.exp(v.value)];
      const logs = p.reduce((sum, x) => sum + (a - 1) * Math.log(x) + (b - 1) * Math.log1p(-x), 0);
      total += u.weight * v.weight * Math.exp(logs - p.length * logBeta(a, b));
    }
  }
  return total;
}

/** Every labelling of the tests: 0 for the null, and clusters numbered as they first appear. */
function labellings(tests: number): number[][] {
  if (tests === 0) return [[]];
  return labellings(tests - 1).flatMap((labels) =>
    Array.from({ length: Math.max(0, ...labels) + 2 }, (_, label) => [...labels, label]),
  );
}

export function exactPosterior(p: number[], prior: DpmmPrior) {
  const likelihoods = new Map<string, number>();
  const moments = [0, 0, 0];
  const probability = p.map(() => 0);
  for (const labels of labellings(p.length)) {
    let weight = 1;
    let effects = 0;
    for (let label = 1; label <= Math.max(...labels); label++) {
      const members = p.filter((_, test) => labels[test] === label);
      const key = members.join();
      if (!likelihoods.has(key)) likelihoods.set(key, clusterLikelihood(members, prior));
      weight *= likelihoods.get(key)!;
      members.forEach((_, seated) => (weight *= (seated || prior.tau) / (prior.tau + effects++)));
    }
    for (const rule of halfNormalRule(prior.sigmaPi, 400)) {
      const pi1 = Math.exp(-rule.value);
      const joint = weight * rule.weight * pi1 ** effects * (1 - pi1) ** (p.length - effects);
      moments.forEach((_, power) => (moments[power] += joint * (1 - pi1) ** power));
      labels.forEach((label, test) => (probability[test] += label > 0 ? joint : 0));
    }
  }
  return {
    pi0: moments[1] / moments[0],
    pi0Squared: moments[2] / moments[0],
    probability: probability.map((joint) => joint / moments[0]),
  };
}

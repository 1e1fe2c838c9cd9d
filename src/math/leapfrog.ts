import { drawNormal, type Random } from './random.js';

/**
 * Moves `position` along a Hamiltonian trajectory from a fresh momentum, and returns the kinetic
 * energy that was lost. `force` need only resemble the gradient of the log density: the path is
 * reversible and keeps volume whatever it is, so the usual Metropolis test makes the step exact.
 * A coordinate with a step of 0 stays where it is.
 */
export function leapfrog(
  position: Float64Array,
  steps: Float64Array,
  leaps: number,
  force: (position: Float64Array) => Float64Array,
  random: Random,
): number {
  const momentum = position.map(() => drawNormal(random));
  const kinetic = (): number => momentum.reduce((sum, value) => sum + (value * value) / 2, 0);
  const before = kinetic();
  for (let leap = 0; leap <= leaps; leap++) {
    const pull = force(position);
    const share = leap === 0 || leap === leaps ? 0.5 : 1;
    for (let i = 0; i < position.length; i++) {
      momentum[i] += share * steps[i] * pull[i];
      if (leap < leaps) position[i] += steps[i] * momentum[i];
    }
  }
  return before - kinetic();
}

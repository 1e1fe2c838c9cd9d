import type { PrtestFit } from '../../methods/prtest/fit.js';
import { NODES, NULL_CELL } from '../../methods/prtest/kernel.js';
import type { Warning } from '../../screening/results.js';

/** An effect nearer than this many null standard deviations looks much like a null. */
const WEAK_EFFECT = 1.5;
const MANY_WEAK_EFFECTS = 0.1;

function weakShare({ masses, tau }: PrtestFit): number {
  const isWeak = (cell: number): boolean =>
    cell !== NULL_CELL && Math.abs(tau * NODES[cell]) < WEAK_EFFECT;
  return masses.reduce((sum, mass, cell) => sum + (isWeak(cell) ? mass : 0), 0);
}

export function prtestWarnings(fit: PrtestFit): Warning[] {
  const warnings: Warning[] = [];
  const weak = weakShare(fit);
  if (weak > MANY_WEAK_EFFECTS) {
    const message =
      `The fit takes ${Math.round(100 * weak)}% of the tests for effects within ${WEAK_EFFECT} sd ` +
      'of the null. A null that is wider, or not quite normal, would look the same, and many of ' +
      'the discoveries would then be false. --method qvalue --null-model empirical is more cautious.';
    warnings.push({ code: 'weak-effects', message });
  }
  if (!fit.converged) {
    const message = 'The search for the parameters stopped short of a maximum. Try another --seed.';
    warnings.push({ code: 'not-converged', message });
  }
  return warnings;
}

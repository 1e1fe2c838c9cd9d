import { drawPermutation, type Random } from '../../math/random.js';

/**
 * Orders of the sorted tests that form a Latin hypercube. Each is uniformly random, but at each step
 * they draw from `count` different strata, so their mean varies less from one seed to the next.
 */
export function drawBalancedOrders(random: Random, tests: number, count: number): Uint32Array[] {
  const stratumSize = Math.ceil(tests / count);
  const slots = drawPermutation(random, stratumSize * count);
  const shifts = Array.from({ length: stratumSize }, () => drawPermutation(random, count));
  return Array.from({ length: count }, (_, order) => {
    const members = drawPermutation(random, stratumSize);
    const rankAt = (slot: number): number => {
      const member = slot % stratumSize;
      const stratum = (Math.floor(slot / stratumSize) + shifts[member][order]) % count;
      return stratum * stratumSize + members[member];
    };
    return slots.map(rankAt).filter((rank) => rank < tests);
  });
}

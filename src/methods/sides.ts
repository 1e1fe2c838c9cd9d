import type { Alternative } from './statistics.js';

/** The sign of the effects that each alternative looks for; 0 for both. */
export const SIDES: Readonly<Record<Alternative, number>> = {
  'two-sided': 0,
  greater: 1,
  less: -1,
};

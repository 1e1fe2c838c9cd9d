import { constants, getPriority, setPriority } from 'node:os';
import { workerData } from 'piscina';
import { refreshPosterior } from '../methods/posterior/refresh.js';
import type { PoolOptions } from './posterior-pool.js';

// Only on Linux does a priority belong to the thread; elsewhere this would slow the decisions too.
if ((workerData as Pick<PoolOptions, 'background'>).background && process.platform === 'linux') {
  try {
    // A larger number is a lower priority, and one that is low already must not be raised.
    setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
  } catch {
    // The process may not change its priority.
  }
}

export default refreshPosterior;

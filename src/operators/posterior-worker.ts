import { constants, setPriority } from 'node:os';
import { workerData } from 'piscina';
import { refreshPosterior } from '../methods/posterior/refresh.js';
import type { PoolOptions } from './posterior-pool.js';

// Only on Linux does a priority belong to the thread; elsewhere this would slow the decisions too.
if ((workerData as Pick<PoolOptions, 'background'>).background && process.platform === 'linux') {
  try {
    setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The process already runs lower than this, or may not change its priority.
  }
}

export default refreshPosterior;

import { readObservations } from '../../io/files/read-observations.js';
import type { ReadOptions } from '../../io/files/read-options.js';
import type { Observations } from '../../screening/observations.js';
import { arrange, type Arrangement } from './arrange.js';

/** Reads files in the order in which they are to be screened. */
export function readInOrder(
  paths: readonly string[],
  options: ReadOptions,
  arrangement: Omit<Arrangement, 'isLive'>,
): AsyncIterable<Observations> {
  let live = false;
  const batches = readObservations(paths, {
    ...options,
    onOpen(source) {
      live = source.live;
      options.onOpen?.(source);
    },
  });
  return arrange(batches, { ...arrangement, isLive: () => live });
}

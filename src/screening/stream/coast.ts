// Between fits, batches and alarms, an observation only adds to running sums. Kernels take such a
// stretch at once, and leave the decisions and the state exactly as `observe` would, row by row.
import { copyValues } from '../../math/wasm/load-kernel.js';
import {
  catchUp,
  learnAhead,
  learnerKernel,
  MOST_SCORES,
} from '../../methods/recursion/learn-many.js';
import { BLOCK } from '../watch/dependence.js';
import { watchResolution } from '../watch/zero-p.js';
import { decide, type Arrival } from './deciding.js';
import { remember } from './recent.js';
import type { Context, StreamState } from './state.js';
import { isDistrusted, restsOnInflation } from './trust.js';
import { watchAhead, watcherKernel } from './watch-ahead.js';

/** For fewer rows, copying the state to the kernels costs more than they save. */
const FEWEST_ROWS = 4;

const arrival: Arrival = { z: NaN, p: NaN, score: NaN };

/** How many observations may come before one that has more to do. */
function quietAhead(stream: StreamState): number {
  const { seq, pending, regime, chart } = stream;
  if (stream.order.sorted || isDistrusted(stream)) return 0;
  if (chart.midStep && regime.baseline !== undefined) return 0;
  const nextEvent = pending === undefined ? regime.nextFitAt : pending.dueAt;
  const untilBlock = restsOnInflation(stream) ? BLOCK - 1 - stream.dependence.count : MOST_SCORES;
  return Math.min(nextEvent - seq - 1, untilBlock);
}

/** Copies the values of the ordinary rows from `from` on, and returns their number. */
function gather(
  stream: StreamState,
  { observations }: Context,
  rows: Int32Array,
  from: number,
  most: number,
  values: Float64Array,
): number {
  const { z, p, signed, batch } = observations;
  const { folded } = stream;
  const { label } = stream.batches;
  const sign = folded ? 0 : 1;
  let count = 0;
  for (; count < most; count++) {
    const row = rows[from + count];
    if (p[row] === 0 || signed[row] !== sign) break;
    if (batch !== undefined && (batch[row] ?? label) !== label) break;
    values[count] = folded ? Math.abs(z[row]) : z[row];
  }
  return count;
}

/** Screens the quiet stretch that `rows` has at `from`, before `to`. Returns its length, often 0. */
export function coast(
  stream: StreamState,
  context: Context,
  rows: Int32Array,
  from: number,
  to: number,
): number {
  const most = Math.min(to - from, quietAhead(stream));
  if (most < FEWEST_ROWS) return 0;
  const learner = learnerKernel();
  const watcher = watcherKernel();
  if (!learner || !watcher) return 0;

  const { model, folded } = stream;
  const { values } = watcher;
  const { scores } = learner;
  const length = watchAhead(watcher, stream, gather(stream, context, rows, from, most, values));
  copyValues(values, scores, length);
  learnAhead(learner, model, length, folded);
  const { z, p } = context.observations;
  for (let i = 0; i < length; i++) {
    const row = rows[from + i];
    stream.seq++;
    context.row = row;
    arrival.z = z[row];
    arrival.p = p[row];
    arrival.score = scores[i];
    if (p[row] > 0) watchResolution(stream.resolution, p[row]);
    decide(stream, context, arrival);
    remember(stream.recent, stream.seq, folded ? Math.abs(z[row]) : z[row]);
    catchUp(learner, model, i);
  }
  return length;
}

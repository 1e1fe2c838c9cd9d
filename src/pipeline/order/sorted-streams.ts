import { seededRandom } from '../../math/random.js';
import { DEFAULT_STREAM, type Observations } from '../../screening/observations.js';
import { joinedZ, streamAt } from './rows.js';
import { isSorted } from './sortedness.js';

/** How much of a stream must be shuffled: all of it, or each plate, lot or run by itself. */
export type Scope = 'stream' | 'batch';

/** A stream with fewer rows in view may hide a rough order, so such streams are also pooled. */
const SHORT_STREAM = 500;

interface Rows {
  readonly z: number[];
  /** Where each run of one `batch` label starts. */
  readonly batchStarts: number[];
  label?: string;
}

function rowsByStream(batches: readonly Observations[]): Map<string, Rows> {
  const streams = new Map<string, Rows>();
  for (const batch of batches) {
    for (let row = 0; row < batch.length; row++) {
      const stream = streamAt(batch, row);
      let rows = streams.get(stream);
      if (!rows) streams.set(stream, (rows = { z: [], batchStarts: [] }));
      const label = batch.batch?.[row];
      if (label !== rows.label) rows.batchStarts.push(rows.z.length);
      rows.label = label;
      rows.z.push(batch.z[row]);
    }
  }
  return streams;
}

/** Shuffling within batches keeps the assay's drift in view, so it is chosen where it is enough. */
function scopeOf({ z, batchStarts }: Rows): Scope {
  if (batchStarts.length === 0) return 'stream';
  const random = seededRandom('trial shuffle');
  const trial = new Float64Array(z);
  batchStarts.forEach((start, index) => {
    for (let i = start + 1; i < (batchStarts[index + 1] ?? z.length); i++) {
      const j = start + Math.floor(random() * (i - start + 1));
      [trial[i], trial[j]] = [trial[j], trial[i]];
    }
  });
  return isSorted(trial) ? 'stream' : 'batch';
}

/** The streams that are sorted within these consecutive batches of one file. */
export function sortedStreams(batches: readonly Observations[]): Map<string, Scope> {
  const allSorted = isSorted(joinedZ(batches));
  if (batches.every(({ stream, batch }) => !stream && !batch)) {
    return new Map(allSorted ? [[DEFAULT_STREAM, 'stream']] : []);
  }
  const streams = [...rowsByStream(batches)];
  const isShort = ({ z }: Rows): boolean => z.length < SHORT_STREAM;
  const pooled = streams.flatMap(([, rows]) => (isShort(rows) ? rows.z : []));
  const shortSorted = allSorted || isSorted(new Float64Array(pooled));
  const sorted = new Map<string, Scope>();
  for (const [stream, rows] of streams) {
    if (isSorted(new Float64Array(rows.z))) sorted.set(stream, scopeOf(rows));
    else if (shortSorted && isShort(rows)) sorted.set(stream, 'stream');
  }
  return sorted;
}

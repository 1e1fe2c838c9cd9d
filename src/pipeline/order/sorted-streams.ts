import { seededRandom } from '../../math/random.js';
import { DEFAULT_STREAM, type Observations } from '../../screening/observations.js';
import { joinedZ, streamAt } from './rows.js';
import { isSorted } from './sortedness.js';

/** How much of a stream must be shuffled: all of it, or each plate, lot or run by itself. */
export type Scope = 'stream' | 'batch';

/** A stream with fewer rows in view may hide a rough order, so such streams are also pooled. */
const SHORT_STREAM = 500;

interface Rows {
  count: number;
  /** Where the stream's values start, once they are gathered. */
  start: number;
  /** Where each run of one `batch` label starts among them. */
  readonly batchStarts: number[];
  label?: string;
}

const isShort = ({ count }: Rows): boolean => count < SHORT_STREAM;

function rowsByStream(batches: readonly Observations[]): {
  streams: Map<string, Rows>;
  owners: Rows[];
} {
  const streams = new Map<string, Rows>();
  const owners: Rows[] = [];
  for (const batch of batches) {
    for (let row = 0; row < batch.length; row++) {
      const stream = streamAt(batch, row);
      let rows = streams.get(stream);
      if (!rows)
        streams.set(stream, (rows = { count: 0, start: 0, batchStarts: [], label: undefined }));
      const label = batch.batch?.[row];
      if (label !== rows.label) rows.batchStarts.push(rows.count);
      rows.label = label;
      rows.count++;
      owners.push(rows);
    }
  }
  return { streams, owners };
}

/** Lays the values out stream by stream, in the order given, in one array. */
function gather(z: Float64Array, owners: readonly Rows[], order: readonly Rows[]): Float64Array {
  let end = 0;
  for (const rows of order) rows.start = end += rows.count;
  const gathered = new Float64Array(z.length);
  for (let i = z.length - 1; i >= 0; i--) gathered[--owners[i].start] = z[i];
  return gathered;
}

/** Shuffling within batches keeps the assay's drift in view, so it is chosen where it is enough. */
function scopeOf(z: Float64Array, batchStarts: readonly number[]): Scope {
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
  const z = joinedZ(batches);
  const allSorted = isSorted(z);
  if (batches.every(({ stream, batch }) => !stream && !batch)) {
    return new Map(allSorted ? [[DEFAULT_STREAM, 'stream']] : []);
  }
  const { streams, owners } = rowsByStream(batches);
  const short = [...streams.values()].filter(isShort);
  const long = [...streams.values()].filter((rows) => !isShort(rows));
  const gathered = gather(z, owners, [...short, ...long]);
  const shortSorted = allSorted || isSorted(gathered.subarray(0, long[0]?.start));
  const sorted = new Map<string, Scope>();
  for (const [stream, rows] of streams) {
    const own = gathered.subarray(rows.start, rows.start + rows.count);
    if (isSorted(own)) sorted.set(stream, scopeOf(own, rows.batchStarts));
    else if (shortSorted && isShort(rows)) sorted.set(stream, 'stream');
  }
  return sorted;
}

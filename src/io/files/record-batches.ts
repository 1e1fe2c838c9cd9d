import { ObservationBuilder } from '../../screening/input/builder.js';
import { ABSENT } from '../../screening/input/columns.js';
import { describeLayout } from '../../screening/input/explanations.js';
import type { Layout } from '../../screening/input/layout.js';
import type { Observations, Place } from '../../screening/observations.js';
import { compacted } from './compact.js';
import type { FileContext } from './context.js';

const MAX_LAYOUTS_SEEN = 64;
/** Few enough that the parsed records are dropped while the collector still finds them young. */
const MAX_BATCH_SIZE = 1024;

/** Gathers the records of a JSON or Avro file into batches. */
export class RecordBatches {
  readonly builder: ObservationBuilder;
  private record: number;
  private opened = false;
  private readonly seen = new Set<Layout>();
  private readonly told = new Set<string>();

  constructor(private readonly context: FileContext) {
    this.builder = new ObservationBuilder(context.options, (layout) => this.tell(layout));
    this.record = context.recordsBefore;
  }

  get isFull(): boolean {
    return this.builder.size >= Math.min(this.context.batchSize, MAX_BATCH_SIZE);
  }

  /** The place of the next record. */
  nextPlace(line?: number): Place {
    const { file } = this.context;
    return line === undefined
      ? { file, record: ++this.record }
      : { file, line, record: ++this.record };
  }

  /** The batch so far, if it has any records. */
  *take(): Generator<Observations> {
    const { builder, context } = this;
    if (builder.size === 0) return;
    const batch = compacted(builder.take(), context.file);
    if (!this.opened)
      context.opened({
        archive: false,
        timestamp: this.has('timestamp', batch),
        truth: this.has('truth', batch),
      });
    this.opened = true;
    yield batch;
  }

  /** As far as the first batch shows. */
  private has(field: 'timestamp' | 'truth', batch: Observations): boolean {
    if ([...this.seen].some((layout) => layout[field] !== ABSENT)) return true;
    return batch.z.some((_, row) => field in batch.label(row));
  }

  /** Tells each way in which a statistic is read, as records need not all give the same one. */
  private tell(layout: Layout): void {
    if (this.seen.has(layout) || this.seen.size === MAX_LAYOUTS_SEEN) return;
    this.seen.add(layout);
    const way = `${layout.form} ${layout.sign !== ABSENT}`;
    if (this.told.has(way)) return;
    const where = this.told.size > 0 ? `in record ${this.record} and any like it, ` : '';
    this.told.add(way);
    this.context.notice(where + describeLayout(layout, this.context.options));
  }
}

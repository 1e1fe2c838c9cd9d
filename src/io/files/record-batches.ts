import { ObservationBuilder } from '../../screening/input/builder.js';
import { ABSENT } from '../../screening/input/columns.js';
import { describeLayout } from '../../screening/input/explanations.js';
import type { Layout } from '../../screening/input/layout.js';
import type { Observations, Place } from '../../screening/observations.js';
import type { FileContext } from './context.js';
import type { SourceInfo } from './read-options.js';

/** As far as the first batch shows. */
function optionalFields(
  batch: Observations,
  layout?: Layout,
): Pick<SourceInfo, 'timestamp' | 'truth'> {
  const labels = Array.from({ length: batch.length }, (_, row) => batch.label(row));
  const has = (field: 'timestamp' | 'truth'): boolean =>
    (layout?.[field] ?? ABSENT) !== ABSENT || labels.some((label) => field in label);
  return { timestamp: has('timestamp'), truth: has('truth') };
}

/** Gathers the records of a JSON or Avro file into batches. */
export class RecordBatches {
  readonly builder: ObservationBuilder;
  private record: number;
  private opened = false;
  private announced = false;

  constructor(private readonly context: FileContext) {
    this.builder = new ObservationBuilder(context.options);
    this.record = context.recordsBefore;
  }

  get isFull(): boolean {
    return this.builder.size >= this.context.batchSize;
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
    if (!this.announced && builder.firstLayout) {
      this.announced = true;
      context.notice(describeLayout(builder.firstLayout, context.options));
    }
    const batch = builder.take();
    if (!this.opened)
      context.opened({ archive: false, ...optionalFields(batch, builder.firstLayout) });
    this.opened = true;
    yield batch;
  }
}

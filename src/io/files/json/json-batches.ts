import { PLAIN_STYLE } from '../../../screening/input/numbers.js';
import type { Observations } from '../../../screening/observations.js';
import { bareStatistic } from '../bare-values.js';
import type { Lookahead } from '../bytes/chunks.js';
import type { FileContext } from '../context.js';
import { SAMPLE_ROWS } from '../delimited/sample.js';
import { RecordBatches } from '../record-batches.js';
import type { Item } from './item-splitter.js';
import { jsonLines, type JsonForm } from './json-form.js';

/** Names the values of an array of bare numbers, once enough of them have shown what they are. */
class BareValues {
  private held: Item[] = [];
  private name?: string;

  constructor(private readonly context: FileContext) {}

  /** The items that are now ready as records. With no item, all that are held. */
  records(item?: Item): Item[] {
    if (item) this.held.push(item);
    if (this.name === undefined && item && this.held.length < SAMPLE_ROWS) return [];
    if (this.name === undefined) {
      const cells = this.held.map(({ json }) => json.replaceAll('"', ''));
      this.name = bareStatistic(cells, PLAIN_STYLE, this.context.options);
      this.context.notice(
        `no names, so the numbers are read as ${this.name} (--statistic changes that)`,
      );
    }
    return this.held
      .splice(0)
      .map(({ json, line }) => ({ json: `{"${this.name}":${json}}`, line }));
  }
}

export async function* jsonBatches(
  input: Lookahead,
  context: FileContext,
  { splitter, isBare }: JsonForm = jsonLines(),
): AsyncGenerator<Observations> {
  const batches = new RecordBatches(context);
  const bare = isBare ? new BareValues(context) : undefined;

  function* add(items: Iterable<Item>): Generator<Observations> {
    for (const { json, line } of items) {
      batches.builder.addJson(json, batches.nextPlace(line));
      if (batches.isFull) yield* batches.take();
    }
  }

  function* read(items: Iterable<Item>): Generator<Observations> {
    try {
      yield* add(bare ? [...items].flatMap((item) => bare.records(item)) : items);
    } finally {
      // The records before a fault count, wherever the chunks fell.
      yield* batches.take();
    }
  }

  for await (const chunk of input) yield* read(splitter.split(chunk));
  yield* read(splitter.finish());
  if (bare) yield* add(bare.records());
  yield* batches.take();
}

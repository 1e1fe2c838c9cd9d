// The audit: screens the committed input again from its start, using no checkpoint.
import { withConnection, type Connection } from '../../io/kafka/connection.js';
import { MessageDecoder } from '../../io/kafka/decoder.js';
import { datumEncoder, ownType } from '../../io/kafka/encoder.js';
import { nameOf, Reader } from '../../io/kafka/reader.js';
import type { MessageFormat } from '../../io/kafka/settings.js';
import type { Progress } from '../../io/kafka/state-topic.js';
import { Topics, type Topic } from '../../io/kafka/topics.js';
import { PREFIX_BYTES } from '../../io/kafka/wire-format.js';
import { InputError } from '../../screening/errors.js';
import type { Pipeline } from '../assembly.js';
import type { Log } from '../log.js';
import { DECISION_ENCODING, outputPartition } from './outputs.js';
import type { KafkaPlan } from './plan.js';
import { Reconciliation, type Difference } from './reconciliation.js';
import { storedProgress } from './stored-progress.js';
import { settingsChange } from './stored-settings.js';
import { chosenPartitions, type Span } from './topic-range.js';
import { readSpan } from './topic-source.js';

export interface Audit {
  readonly observations: number;
  readonly derived: number;
  readonly differences: readonly Difference[];
}

function parserOf(format: MessageFormat): (datum: Buffer) => Record<string, unknown> | undefined {
  const type = ownType('decision');
  return (datum) => {
    try {
      const record: unknown =
        format === 'json' ? JSON.parse(datum.toString()) : type.fromBuffer(datum);
      return typeof record === 'object' && record !== null ? { ...record } : undefined;
    } catch {
      return undefined;
    }
  };
}

export function verify(plan: KafkaPlan, pipeline: Pipeline, log: Log): Promise<Audit> {
  return withConnection(plan.source, (connection) =>
    new Auditor(plan, pipeline, log, connection).run(),
  );
}

class Auditor {
  readonly #topics: Topics;
  readonly #inputReader: Reader;
  readonly #outputReader: Reader;
  readonly #decoder: MessageDecoder;
  readonly #tally = new Reconciliation();
  #observations = 0;

  constructor(
    private readonly plan: KafkaPlan,
    private readonly pipeline: Pipeline,
    private readonly log: Log,
    connection: Connection,
  ) {
    this.#topics = new Topics(connection);
    this.#inputReader = new Reader(connection);
    this.#outputReader = new Reader(connection);
    this.#decoder = new MessageDecoder(plan.source, plan.input);
  }

  /**
   * The pipeline may be running. The output's ends are noted, then its progress is read, then the
   * output is read to its ends as they are by then. What lies before the first ends is covered by
   * that progress, and all that the progress covers lies before the second.
   */
  async run(): Promise<Audit> {
    const { source, sink } = this.plan;
    const input = await this.#topics.input(source.topic);
    const output = await this.#topics.find(sink.discoveries);
    if (!output) {
      throw new InputError(`There is no topic "${sink.discoveries}". Has the pipeline been run?`);
    }
    const ends: number[] = [];
    for (const partition of chosenPartitions(output)) {
      ends.push(await this.#outputReader.end({ topic: output.name, partition }));
    }
    const progress = await storedProgress(this.plan, this.#topics, this.#inputReader);
    const published = ends.map((end, partition) => {
      const writers = [...progress].filter(([p]) => outputPartition(output, p) === partition);
      const from = Math.max(0, ...writers.map(([, { outputFrom }]) => outputFrom));
      return this.#readPublished({ topic: output.name, partition, from, to: end });
    });
    for (const span of await this.#committedSpans(input, progress)) {
      await this.#derive(span, published[outputPartition(output, span.partition)]);
    }
    for (const rest of published) while (!(await rest.next()).done);
    const differences = this.#tally.differences(parserOf(sink.format));
    return { observations: this.#observations, derived: this.#tally.derivedCount, differences };
  }

  async #committedSpans(input: Topic, progress: Map<number, Progress>): Promise<Span[]> {
    const { log } = this;
    const { settings } = this.pipeline;
    const change = [...progress.values()]
      .map((each) => settingsChange(each, settings))
      .find(Boolean);
    if (change) log.warn({}, `These are not the settings of the live pipeline: ${change}.`);
    if (progress.size === 0) {
      log.warn(
        {},
        `"${this.plan.stateTopic}" holds no state, so all the input is taken as screened.`,
      );
    }
    const spans: Span[] = [];
    for (const partition of chosenPartitions(input)) {
      const place = { topic: input.name, partition };
      const first = await this.#inputReader.firstOffset(place);
      const end = progress.size === 0 ? await this.#inputReader.stableEnd(place) : first;
      const { origin: from, position: to } = progress.get(partition) ?? {
        origin: first,
        position: end,
      };
      if (from < Math.min(first, to)) {
        throw new InputError(
          `The models of ${nameOf(place)} began at offset ${from}, and retention has removed the ` +
            `input before ${first}. Replay the archives of that input instead (docs/operations.md).`,
        );
      }
      spans.push({ ...place, from, to });
    }
    return spans;
  }

  async #derive(span: Span, published: AsyncGenerator<void>): Promise<void> {
    const tally = this.#tally;
    const encode = datumEncoder(this.plan.sink.format, DECISION_ENCODING);
    await this.pipeline.drain(
      readSpan(this.#inputReader, this.#decoder, span),
      async (screened) => {
        this.#observations += screened.observations;
        for (const decision of screened.decisions) tally.derived(encode(decision));
        while (tally.publishedCount < tally.derivedCount && !(await published.next()).done);
      },
    );
  }

  /** Each step gives one more slice to the reconciliation. */
  async *#readPublished(span: Span): AsyncGenerator<void> {
    const { topic, partition } = span;
    const reader = this.#outputReader;
    const [first, end] = [await reader.firstOffset(span), await reader.end(span)];
    if (first > span.from) {
      const message = `The records before offset ${first} of ${nameOf(span)} have been deleted.`;
      this.log.warn({ topic, partition }, message);
    }
    const prefix = this.plan.sink.format === 'confluent' ? PREFIX_BYTES : 0;
    for await (const { records } of reader.read(span, Math.max(first, span.from), end)) {
      for (const { offset, value } of records) {
        const place = offset < span.to ? { topic, partition, offset: String(offset) } : undefined;
        this.#tally.published(value?.subarray(prefix) ?? Buffer.alloc(0), place);
      }
      yield;
    }
  }
}

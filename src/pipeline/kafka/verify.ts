// The audit: screens the committed input again from its start, using no checkpoint.
import { withConnection, type Connection } from '../../io/kafka/connection.js';
import { MessageDecoder } from '../../io/kafka/decoder.js';
import { datumEncoder, ownType } from '../../io/kafka/encoder.js';
import { nameOf, Reader } from '../../io/kafka/reader.js';
import type { MessageFormat } from '../../io/kafka/settings.js';
import type { Progress } from '../../io/kafka/state-topic.js';
import { Topics } from '../../io/kafka/topics.js';
import { PREFIX_BYTES } from '../../io/kafka/wire-format.js';
import { InputError } from '../../screening/errors.js';
import type { Pipeline } from '../assembly.js';
import type { Log } from '../log.js';
import { auditedInput, committedSpans } from './audited-input.js';
import { DECISION_ENCODING, outputPartition } from './outputs.js';
import type { KafkaPlan } from './plan.js';
import { Reconciliation, type Difference } from './reconciliation.js';
import { storedProgress } from './stored-progress.js';
import { settingsChange } from './stored-settings.js';
import { chosenPartitions, type Span } from './topic-range.js';

export interface Audit {
  readonly observations: number;
  readonly derived: number;
  readonly differences: readonly Difference[];
}

export interface AuditOptions {
  /** Files that hold the input which retention has removed, oldest first. */
  readonly archives: readonly string[];
  readonly log: Log;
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

export function verify(plan: KafkaPlan, pipeline: Pipeline, options: AuditOptions): Promise<Audit> {
  return withConnection(plan.source, (connection) =>
    new Auditor(plan, pipeline, options, connection).run(),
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
    private readonly options: AuditOptions,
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
    const { log } = this.options;
    const progress = await storedProgress(this.plan, this.#topics, this.#inputReader, log);
    const published = ends.map((end, partition) => {
      const writers = [...progress].filter(([p]) => outputPartition(output, p) === partition);
      const from = Math.max(0, ...writers.map(([, { outputFrom }]) => outputFrom));
      return this.#readPublished({ topic: output.name, partition, from, to: end });
    });
    this.#warnOfDoubts(progress);
    for (const span of await committedSpans(this.#inputReader, input, progress)) {
      await this.#derive(span, published[outputPartition(output, span.partition)]);
    }
    for (const rest of published) while (!(await rest.next()).done);
    const differences = this.#tally.differences(parserOf(sink.format));
    return { observations: this.#observations, derived: this.#tally.derivedCount, differences };
  }

  #warnOfDoubts(progress: Map<number, Progress>): void {
    const { log } = this.options;
    const changes = [...progress.values()].map((each) =>
      settingsChange(each, this.pipeline.settings),
    );
    const change = changes.find(Boolean);
    if (change) log.warn({}, `These are not the settings of the live pipeline: ${change}.`);
    if (progress.size > 0) return;
    log.warn(
      {},
      `"${this.plan.stateTopic}" holds no state, so all the input is taken as screened.`,
    );
  }

  async #derive(span: Span, published: AsyncGenerator<void>): Promise<void> {
    const tally = this.#tally;
    const encode = datumEncoder(this.plan.sink.format, DECISION_ENCODING);
    const input = auditedInput(this.#inputReader, this.#decoder, span, this.options.archives);
    await this.pipeline.drain(input, async (screened) => {
      this.#observations += screened.observations;
      for (const decision of screened.decisions) tally.derived(encode(decision));
      while (tally.publishedCount < tally.derivedCount && !(await published.next()).done);
    });
  }

  /** Each step gives one more slice to the reconciliation. */
  async *#readPublished(span: Span): AsyncGenerator<void> {
    const { topic, partition } = span;
    const reader = this.#outputReader;
    const [first, end] = [await reader.firstOffset(span), await reader.end(span)];
    if (first > span.from) {
      const message = `The records before offset ${first} of ${nameOf(span)} have been deleted.`;
      this.options.log.warn({ topic, partition }, message);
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

// Turns the input topic's messages into observations. The format is set, and is never guessed.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { InputError } from '../../screening/errors.js';
import { ObservationBuilder } from '../../screening/input/builder.js';
import type { InputOptions } from '../../screening/input/options.js';
import type { Observations, Place } from '../../screening/observations.js';
import { compileSchema, type AvroCodec } from '../avro/schema.js';
import { ownSchema } from './own-schemas.js';
import { allowsPlainScores, readPlainScores } from './plain-scores.js';
import type { TopicPartition } from './reader.js';
import type { KafkaRecord } from './record-batch.js';
import { Registry, type RegisteredSchema, type SchemaId } from './registry.js';
import type { KafkaSourceSettings } from './settings.js';
import { unframe } from './wire-format.js';

const CACHED_SCHEMAS = 1000;
const EXCERPT_BYTES = 100;

/** Adds one message to the batch, or returns why it cannot. */
type Read = (datum: Buffer, place: Place) => string | void;

export interface Decoded {
  readonly observations: Observations;
  /** False if a schema was unknown. It may be known later, so a second reading could differ. */
  readonly repeatable: boolean;
}

function writerSchema(file: string | undefined): AvroCodec {
  if (file === undefined) return compileSchema(ownSchema('observation'));
  try {
    return compileSchema(readFileSync(file, 'utf8'));
  } catch (error) {
    throw new InputError(`source.kafka.schemaFile cannot be used: ${(error as Error).message}`);
  }
}

function excerptOf(value: Buffer): string {
  const isText = value.length < 1 << 16 ? isUtf8(value) && !value.includes(0) : value[0] >= 0x20;
  if (isText) return value.toString('utf8', 0, EXCERPT_BYTES);
  return `0x${value.toString('hex', 0, EXCERPT_BYTES / 2)}`;
}

export class MessageDecoder {
  readonly #builder: ObservationBuilder;
  readonly #registry?: Registry;
  readonly #plain?: Read;
  readonly #shortCut?: AvroCodec;
  readonly #cache = new Map<SchemaId, Read>();

  constructor(
    private readonly source: KafkaSourceSettings,
    options: InputOptions,
  ) {
    this.#builder = new ObservationBuilder(options);
    if (source.format === 'confluent') this.#registry = new Registry(source.registry!);
    else if (source.format === 'json') this.#plain = this.#json;
    else {
      const codec = writerSchema(source.schemaFile);
      this.#plain = this.#avro(codec);
      if (!source.schemaFile && allowsPlainScores(options)) this.#shortCut = codec;
    }
  }

  /** Throws Unavailable, having rejected nothing, while the registry cannot be asked. */
  async decode(records: readonly KafkaRecord[], from: TopicPartition): Promise<Decoded> {
    const faults = records.map((record) => this.#faultOf(record));
    const codec = faults.some(Boolean) ? undefined : this.#shortCut;
    const observations = codec && readPlainScores(records, from, codec);
    return observations
      ? { observations, repeatable: true }
      : this.#decodeEach(records, faults, from);
  }

  async #decodeEach(
    records: readonly KafkaRecord[],
    faults: readonly (string | undefined)[],
    { topic, partition }: TopicPartition,
  ): Promise<Decoded> {
    const framed = this.#registry
      ? records.map((record, i) => (faults[i] ? undefined : unframe(record, record.value!)))
      : [];
    const schemas = await this.#lookUp(new Set(framed.flatMap((message) => message?.id ?? [])));

    const read = (i: number, place: Place): string | void => {
      if (this.#plain) return this.#plain(records[i].value!, place);
      if (!framed[i]) return 'the message names no schema, so it is not in the confluent format';
      const { id, datum } = framed[i];
      const reader = schemas.get(id);
      return reader ? reader(datum, place) : `the Schema Registry has no schema ${id}`;
    };
    records.forEach(({ offset, value }, i) => {
      const place = { topic, partition, offset: String(offset) };
      const reason = faults[i] ?? read(i, place);
      if (!reason) return;
      const excerpt = value ? excerptOf(value) : undefined;
      this.#builder.reject({ kind: 'invalid', place, reason, excerpt });
    });
    const repeatable = ![...schemas.values()].includes(undefined);
    return { observations: this.#builder.take(partition), repeatable };
  }

  #faultOf({ fault, value }: KafkaRecord): string | undefined {
    if (value === null) return fault ?? 'the message has no value (a tombstone)';
    const limit = this.source.maxMessageBytes;
    if (value.length <= limit) return undefined;
    return `the message has ${value.length} bytes, and source.kafka.maxMessageBytes is ${limit}`;
  }

  async #lookUp(ids: Set<SchemaId>): Promise<Map<SchemaId, Read | undefined>> {
    const found = new Map<SchemaId, Read | undefined>();
    for (const id of ids) {
      const schema = this.#cache.has(id) ? undefined : await this.#registry!.schema(id);
      if (schema) {
        if (this.#cache.size === CACHED_SCHEMAS) this.#cache.clear();
        this.#cache.set(id, this.#registered(id, schema));
      }
      found.set(id, this.#cache.get(id));
    }
    return found;
  }

  #registered(id: SchemaId, { type, text }: RegisteredSchema): Read {
    if (type === 'JSON') return this.#json;
    if (type !== 'AVRO') return () => `schema ${id} is neither Avro nor JSON`;
    try {
      return this.#avro(compileSchema(text));
    } catch (error) {
      return () => `schema ${id} cannot be used: ${(error as Error).message}`;
    }
  }

  readonly #json: Read = (datum, place) => this.#builder.addJson(datum, place);

  #avro(codec: AvroCodec): Read {
    return (datum, place) => {
      let record: unknown;
      try {
        record = codec.decode(datum);
      } catch (error) {
        const why = (error as Error).message;
        return `the message is not Avro of the expected schema (${why}); check source.kafka.format`;
      }
      return this.#builder.add(record, place);
    };
  }
}

// A short cut for the commonest input: schemas/observation.avsc with a z, as `produce` writes it.
// It fills the columns straight from the bytes, and decodes a label only when one is asked for.
import { MAX_NAME_LENGTH } from '../../screening/input/limits.js';
import type { InputOptions } from '../../screening/input/options.js';
import type { Fields } from '../../screening/input/record-cells.js';
import { Scores } from '../../screening/input/scores.js';
import { standardLabel } from '../../screening/input/standard-record.js';
import { DEFAULT_STREAM, type Observations } from '../../screening/observations.js';
import { ByteReader } from '../avro/byte-reader.js';
import type { AvroCodec } from '../avro/schema.js';
import type { TopicPartition } from './reader.js';
import type { KafkaRecord } from './record-batch.js';

/** t, df, estimate, se, chi2, f, df1 and df2. */
const OTHER_STATISTICS = 8;
/** The timestamps that can only be milliseconds. */
const [FIRST_TIME, LAST_TIME] = [1e11, 1e14 - 1];

/** Reads one record's optional fields in order, and throws at anything out of the ordinary. */
class FieldReader extends ByteReader {
  isSet(): boolean {
    const branch = this.bytes[this.position++];
    demand(branch === 0 || branch === 2);
    return branch === 2;
  }

  textLength(): number {
    const length = this.size();
    demand(length > 0 && length <= MAX_NAME_LENGTH);
    return length;
  }

  text(): string {
    return this.bytes.toString('utf8', this.skip(this.textLength()), this.position);
  }

  double(): number {
    return this.bytes.readDoubleLE(this.skip(8));
  }
}

function demand(condition: boolean): void {
  if (!condition) throw new RangeError('not a plain score');
}

function isWithin(value: number | string, least: number, most: number): boolean {
  return typeof value === 'number' && value >= least && value <= most;
}

class Columns {
  stream?: string[];
  batch?: (string | undefined)[];
  readonly scores: Scores;

  constructor(private readonly rows: number) {
    this.scores = new Scores(rows);
  }

  add(value: Buffer): void {
    const row = this.scores.length;
    const field = new FieldReader(value);
    if (field.isSet()) field.skip(field.textLength()); // id
    if (field.isSet()) (this.stream ??= this.#column(DEFAULT_STREAM))[row] = field.text();
    if (field.isSet()) demand(isWithin(field.long(), FIRST_TIME, LAST_TIME));
    if (field.isSet()) (this.batch ??= this.#column(undefined))[row] = field.text();
    const z = field.isSet() ? field.double() : NaN;
    for (let i = 0; i < OTHER_STATISTICS; i++) demand(!field.isSet());
    const p = field.isSet() ? field.double() : undefined;
    demand(!field.isSet()); // groups
    if (field.isSet()) demand(isWithin(field.long(), 0, 1)); // truth
    demand(!field.isSet()); // carried
    const folded = field.isSet() ? value[field.skip(1)] !== 0 : undefined;
    demand(!field.isSet() && field.remaining === 0); // rejected
    demand(Number.isFinite(z) && !(folded === true && z < 0));
    demand(p === undefined || (folded !== undefined && isWithin(p, 0, 1)));
    this.scores.push(z, folded !== true, p ?? NaN);
  }

  #column<T>(absent: T): T[] {
    return new Array<T>(this.rows).fill(absent);
  }
}

/** Whether the options leave every field with its usual meaning. */
export function allowsPlainScores({ columns = {}, carry = [], statistic }: InputOptions): boolean {
  return Object.keys(columns).length + carry.length === 0 && (statistic ?? 'z') === 'z';
}

/** What ObservationBuilder would give, or undefined if any record needs its full attention. */
export function readPlainScores(
  records: readonly KafkaRecord[],
  { topic, partition }: TopicPartition,
  codec: AvroCodec,
): Observations | undefined {
  const columns = new Columns(records.length);
  try {
    for (const { value } of records) columns.add(value!);
  } catch {
    return undefined;
  }
  return {
    ...columns.scores.columns(),
    stream: columns.stream,
    batch: columns.batch,
    partition,
    rejections: [],
    label: (row) => standardLabel(codec.decode(records[row].value!) as Fields, records[row].offset),
    place: (row) => ({ topic, partition, offset: String(records[row].offset) }),
  };
}

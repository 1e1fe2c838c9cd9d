import type { Label, Observations, Place, Rejection } from '../observations.js';
import { ABSENT } from './columns.js';
import { Fault, invalid, missing } from './fault.js';
import { readGroups } from './groups.js';
import { parseJson, parseJsonExactly } from './json.js';
import { checkLabelLengths, readId, readLabel } from './labels.js';
import type { Layout, NoLayout } from './layout.js';
import { MAX_COLUMNS, MAX_LABEL_LENGTH, MAX_RECORD_BYTES, mebibytes } from './limits.js';
import type { InputOptions } from './options.js';
import {
  isRecord,
  optionalText,
  RecordCells,
  textOf,
  valueCells,
  type Fields,
} from './record-cells.js';
import { RecordPlans } from './record-plans.js';
import { RecordRows } from './record-rows.js';
import {
  checkCarried,
  isStandard,
  readStandard,
  standardLabel,
  withCarried,
} from './standard-record.js';
import { excerptOf, quoted } from './text.js';

function defaultId(place: Place): string | number {
  return place.offset ?? place.record ?? place.line ?? '';
}

function decoded(json: string | Uint8Array): string {
  const text =
    typeof json === 'string'
      ? json
      : Buffer.from(json.buffer, json.byteOffset, json.length).toString();
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Validates plain records, from a program, a topic or a file, into batches of observations. */
export class ObservationBuilder {
  private rows = new RecordRows();
  private layout?: Layout;
  private readonly cells: RecordCells;
  private readonly plans: RecordPlans;

  /** `onLayout` hears how each new shape of record is read. */
  constructor(
    private readonly options: InputOptions = {},
    private readonly onLayout?: (layout: Layout) => void,
  ) {
    const names = [...Object.values(options.columns ?? {}), ...(options.carry ?? [])];
    this.cells = new RecordCells([...new Set(names)].filter((name) => name?.includes('.')));
    this.plans = new RecordPlans(options);
  }

  /** How many records, valid or not, came since the last `take`. */
  get size(): number {
    return this.rows.scores.length + this.rows.rejections.length;
  }

  /** A record with no id takes the place's offset, else its record number. */
  add(record: unknown, place: Place): void {
    this.addRecord(record, place, undefined);
  }

  /** Unlike JSON.parse, this keeps the size of 1e-400 and the exact text of a numeric id. */
  addJson(json: string | Uint8Array, place: Place): void {
    if (json.length > MAX_RECORD_BYTES) {
      const reason = `the record is longer than the limit of ${mebibytes(MAX_RECORD_BYTES)}`;
      this.reject({
        kind: 'invalid',
        place,
        reason,
        excerpt: excerptOf(decoded(json.slice(0, 1000))),
      });
      return;
    }
    const text = decoded(json);
    this.addRecord(parseJson(text), place, text);
  }

  reject(rejection: Rejection): void {
    this.rows.rejections.push(rejection);
  }

  take(partition?: number): Observations {
    const { rows } = this;
    this.rows = new RecordRows();
    return rows.observations(partition);
  }

  private addRecord(record: unknown, place: Place, json: string | undefined): void {
    let fault: Fault | undefined;
    if (record instanceof Fault) fault = record;
    else if (isRecord(record)) fault = this.read(record, place, json);
    else fault = invalid('the record is not an object with named fields');
    if (!fault) return;
    const names = fault !== record && isRecord(record) ? this.namesOf(record) : {};
    this.reject({ ...fault, place, ...names, excerpt: excerptOf(json ?? textOf(record)) });
  }

  private read(record: Fields, place: Place, json: string | undefined): Fault | undefined {
    if (isStandard(record)) return this.readStandard(record, place);
    const { cells, options, rows } = this;
    cells.load(record);
    if (cells.names.length > MAX_COLUMNS)
      return invalid(`more fields than the limit of ${MAX_COLUMNS}`);
    const { layout, reader } = this.plans.planFor(cells.names);
    if (!reader) return this.whyNoStatistic(record, layout);
    if (layout !== this.layout) this.onLayout?.((this.layout = layout));
    if (json !== undefined && this.isRespelt(layout.id, json)) {
      return this.read(parseJsonExactly(json) as Fields, place, undefined);
    }
    const fault =
      this.checkTest(layout) ??
      checkLabelLengths(cells, layout) ??
      checkCarried(record.carried) ??
      (layout.form === 'groups'
        ? readGroups(cells.values[layout.operands[0]], options.test, rows.scores)
        : reader.read(cells, rows.scores));
    if (fault) return fault;
    const label = this.labelOf(layout, place, record.carried);
    rows.complete(label, place, cells.name(layout.stream), cells.name(layout.batch));
    return undefined;
  }

  private labelOf(layout: Layout, place: Place, carried: unknown): () => Label {
    const { values } = this.cells;
    return () =>
      withCarried(
        readLabel(valueCells(values), layout, defaultId(place), this.options.dateOrder),
        carried,
      );
  }

  private readStandard(record: Fields, place: Place): Fault | undefined {
    const label = standardLabel(record, defaultId(place));
    const fault = readStandard(record, label, this.rows.scores);
    if (fault) return fault;
    this.rows.complete(() => label, place, optionalText(record.stream), optionalText(record.batch));
    return undefined;
  }

  /** Whether parsing may have changed the text of a numeric id, as it does that of 1e5 or 1.10. */
  private isRespelt(column: number, json: string): boolean {
    const id = column === ABSENT ? undefined : this.cells.values[column];
    if (typeof id !== 'number') return false;
    const written = `"${this.cells.names[column]}":`;
    const after = json.slice(json.indexOf(written) + written.length);
    return !/^ ?\d+[,}]/.test(after);
  }

  private checkTest({ plinkTest }: Layout): Fault | undefined {
    const wanted = this.options.plinkTest ?? 'ADD';
    const test = plinkTest === ABSENT ? wanted : this.cells.text(plinkTest);
    return test === wanted ? undefined : missing(`PLINK's test is ${quoted(test)}, not ${wanted}`);
  }

  private whyNoStatistic(record: Fields, { form, reason }: NoLayout): Fault {
    if (typeof record.rejected === 'string')
      return invalid(textOf(record.rejected).slice(0, MAX_LABEL_LENGTH));
    if (form === 'ambiguous') return invalid(reason);
    const { layout, reader } = this.plans.planFor(Object.keys(record));
    const column = reader && layout.operands.find((at) => record[layout.names[at]] === null);
    return reader && column !== undefined
      ? missing(`${layout.names[column]} is missing`)
      : invalid(reason);
  }

  /** What is known of a rejected record's id and stream. */
  private namesOf(record: Fields): Pick<Rejection, 'id' | 'stream'> {
    let id = optionalText(record.id);
    let stream = optionalText(record.stream);
    if (!isStandard(record) && this.cells.names.length <= MAX_COLUMNS) {
      const { layout, reader } = this.plans.planFor(this.cells.names);
      if (reader) id = readId(this.cells, layout);
      if (reader) stream = this.cells.name(layout.stream);
    }
    return { ...(id && { id: excerptOf(id) }), ...(stream && { stream: excerptOf(stream) }) };
  }
}

// The fast path: rows go from bytes to numbers, and a row's text is made only if it is asked for.
import { ABSENT } from '../../../screening/input/columns.js';
import { describeLayout } from '../../../screening/input/explanations.js';
import { invalid, type Fault } from '../../../screening/input/fault.js';
import { checkLabelLengths, readId, readLabel } from '../../../screening/input/labels.js';
import { MAX_NAME_LENGTH } from '../../../screening/input/limits.js';
import { Scores } from '../../../screening/input/scores.js';
import { StatisticReader } from '../../../screening/input/statistic-reader.js';
import { counted, excerptOf, quoted } from '../../../screening/input/text.js';
import {
  DEFAULT_STREAM,
  type Observations,
  type Rejection,
} from '../../../screening/observations.js';
import type { Lookahead } from '../bytes/chunks.js';
import type { FileContext } from '../context.js';
import { isFiller } from './header.js';
import { Interner } from './interner.js';
import { PlainRows } from './plain-rows.js';
import type { TablePlan } from './plan.js';
import { refuseOtherHeader } from './later-header.js';
import { RowCursor } from './row-cursor.js';
import { RowScanner, type Fields } from './row-scanner.js';
import { widthProblem } from './sample.js';
import { isSummaryRow } from './summary-rows.js';

const SUMMARY_ROW = invalid('the row is a total or an average, not a test');

/** A stream's state leaves the processor's cache between batches, so many streams get longer ones. */
const ROWS_PER_STREAM = 64;
const MOST_ROWS = 2 ** 16;
const MOST_BYTES_AHEAD = 2 ** 22;

/** One batch while it is filled. For each valid row it keeps only where to find the row again. */
class Batch {
  readonly scores: Scores;
  readonly rejections: Rejection[] = [];
  readonly streams: string[] = [];
  readonly batches: (string | undefined)[] = [];
  readonly starts: Int32Array;
  /** Counted from `lineBefore` and `recordBefore`. */
  readonly lines: Int32Array;
  readonly records: Int32Array;

  constructor(
    readonly capacity: number,
    readonly lineBefore: number,
    readonly recordBefore: number,
  ) {
    this.scores = new Scores(capacity);
    this.starts = new Int32Array(capacity);
    this.lines = new Int32Array(capacity);
    this.records = new Int32Array(capacity);
  }

  get size(): number {
    return this.scores.length + this.rejections.length;
  }
}

class TableReader {
  readonly cursor: RowCursor;
  /** Rows that PLINK wrote for covariates and other tests. */
  otherTests = 0;
  private readonly row: RowScanner;
  /** Scans a row again for its label. */
  private readonly labelRow: RowScanner;
  private readonly statistics: StatisticReader;
  private readonly plain: PlainRows | undefined;
  private readonly streamNames = new Interner();
  private readonly otherNames = new Interner();
  private record: number;
  private pastHeader: boolean;
  /** In the last batch. It sizes the next one's arrays. */
  private bytesPerRow = 2;

  constructor(
    private readonly plan: TablePlan,
    private readonly context: FileContext,
    private readonly isSheet: boolean,
  ) {
    const { header, layout, options, style } = plan;
    this.row = new RowScanner(header.separator, style.mark);
    this.labelRow = new RowScanner(header.separator);
    this.cursor = new RowCursor(this.row, header.at.line, isSheet);
    this.statistics = new StatisticReader(layout, options, style);
    const numbers = [...layout.operands, layout.p, layout.sign, layout.wald];
    this.plain = PlainRows.over(this.row, layout.names.length, numbers);
    this.record = context.recordsBefore;
    this.pastHeader = header.names.length === 0;
  }

  private get rowsForStreams(): number {
    return Math.min(MOST_ROWS, ROWS_PER_STREAM * this.streamNames.size);
  }

  private get batchSize(): number {
    const { options, batchSize } = this.context;
    return options.batchSize ?? Math.max(batchSize, this.rowsForStreams);
  }

  /** How much is worth waiting for, where the bytes come at once. */
  get bytesWanted(): number {
    return Math.min(MOST_BYTES_AHEAD, 0.95 * this.rowsForStreams * this.bytesPerRow);
  }

  /** The next batch of the bytes at hand, if they hold any rows. */
  nextBatch(): Observations | undefined {
    const { cursor } = this;
    this.pastHeader ||= cursor.advance();
    if (!this.pastHeader) return undefined;
    const { remaining } = cursor;
    const expected = Math.ceil((1.1 * remaining) / this.bytesPerRow) + 1;
    const batch = new Batch(Math.min(this.batchSize, expected), cursor.line, this.record);
    while (batch.size < batch.capacity) {
      if (this.plain && this.readPlainRows(this.plain, batch)) continue;
      if (!cursor.advance()) break;
      this.readRow(batch);
    }
    if (batch.size === 0) return undefined;
    this.bytesPerRow = (remaining - cursor.remaining) / batch.size;
    return this.finished(batch);
  }

  private readRow(batch: Batch): void {
    const { row, cursor } = this;
    const { layout, options } = this.plan;
    let fault = row.count === layout.names.length ? undefined : this.checkWidth();
    if (
      !fault &&
      layout.plinkTest !== ABSENT &&
      this.otherNames.text(row, layout.plinkTest) !== options.plinkTest
    ) {
      if (row.filled() > 0) this.otherTests++;
      return;
    }
    if (row.end - cursor.start > MAX_NAME_LENGTH) fault ??= checkLabelLengths(row, layout);
    if (isSummaryRow(row, Math.max(0, layout.id))) fault ??= SUMMARY_ROW;
    fault ??= this.statistics.read(row, batch.scores);
    if (fault) {
      if (fault.kind === 'invalid') refuseOtherHeader(row, this.plan, cursor.line);
      if (!isFiller(row, layout.names.length)) batch.rejections.push(this.rejection(fault));
      return;
    }
    this.keep(batch, cursor.start, cursor.line, row, 0);
  }

  /** False if the row at hand is not plain. A plain one with any fault goes to `readRow` too. */
  private readPlainRows(plain: PlainRows, batch: Batch): boolean {
    const { cursor, statistics } = this;
    const { fields } = plain;
    const { layout, options } = this.plan;
    const id = Math.max(0, layout.id);
    const rows = plain.scan(cursor.position, batch.capacity - batch.size);
    for (let row = 0; row < rows; row++) {
      const first = (plain.first = row * layout.names.length);
      const isWanted =
        layout.plinkTest === ABSENT ||
        this.otherNames.text(fields, first + layout.plinkTest) === options.plinkTest;
      if (isWanted && !isSummaryRow(fields, first + id) && !statistics.read(plain, batch.scores)) {
        this.keep(batch, cursor.position, cursor.nextLine, fields, first);
        cursor.skip(plain.startOf(row + 1));
      } else if (cursor.advance()) this.readRow(batch);
    }
    return rows > 0;
  }

  /** Completes the row whose score was just added. Its fields are those of `fields` from `first`. */
  private keep(batch: Batch, start: number, line: number, fields: Fields, first: number): void {
    const { stream, batch: lot } = this.plan.layout;
    const index = batch.scores.length - 1;
    batch.starts[index] = start;
    batch.lines[index] = line - batch.lineBefore;
    batch.records[index] = ++this.record - batch.recordBefore;
    if (stream !== ABSENT)
      batch.streams.push(this.streamNames.text(fields, first + stream) || DEFAULT_STREAM);
    if (lot !== ABSENT) batch.batches.push(this.otherNames.text(fields, first + lot) || undefined);
  }

  private checkWidth(): Fault | undefined {
    // A sheet's cells cannot slip into another column.
    if (this.isSheet) return undefined;
    const { layout, fewestFields } = this.plan;
    const problem = widthProblem(
      this.row.count,
      this.row.filled(),
      layout.names.length,
      fewestFields,
    );
    return problem === undefined ? undefined : invalid(problem);
  }

  private rejection({ kind, reason }: Fault): Rejection {
    const { row, cursor } = this;
    const { layout } = this.plan;
    const id = readId(row, layout);
    const stream = layout.stream === ABSENT ? '' : row.text(layout.stream);
    return {
      kind,
      reason,
      place: { file: this.context.file, line: cursor.line, record: ++this.record },
      ...(id && { id: excerptOf(id) }),
      ...(stream && { stream: excerptOf(stream) }),
      excerpt: cursor.excerpt(),
    };
  }

  private finished(batch: Batch): Observations {
    const { scores, rejections, streams, batches } = batch;
    const { starts, lines, records, lineBefore, recordBefore } = batch;
    const { labelRow } = this;
    const { length, z, signed, p } = scores.columns();
    const { layout, dates } = this.plan;
    const { bytes } = this.row;
    const { file } = this.context;
    return {
      length,
      z,
      signed,
      p,
      stream: layout.stream === ABSENT ? undefined : streams,
      batch: layout.batch === ABSENT ? undefined : batches,
      partition: undefined,
      rejections,
      label(row) {
        labelRow.load(bytes, true).scan(starts[row]);
        return readLabel(labelRow, layout, recordBefore + records[row], dates);
      },
      place: (row) => ({
        file,
        line: lineBefore + lines[row],
        record: recordBefore + records[row],
      }),
    };
  }
}

export async function* tableBatches(
  input: Lookahead,
  plan: TablePlan,
  context: FileContext,
  isSheet = false,
): AsyncGenerator<Observations> {
  const { header, layout, options, doubt } = plan;
  if (plan.isBare)
    context.notice(
      `no header, so the numbers are read as ${layout.form} (--statistic changes that)`,
    );
  context.notice(describeLayout(layout, options));
  context.opened({
    archive: false,
    timestamp: layout.timestamp !== ABSENT,
    truth: layout.truth !== ABSENT,
  });
  if (doubt) context.notice(`warning: ${doubt}`);
  input.skip(header.at.start);
  const reader = new TableReader(plan, context, isSheet);
  const chunks = reader.cursor.load(input);
  while (!(await chunks.next()).done) {
    for (let batch = reader.nextBatch(); batch; batch = reader.nextBatch()) yield batch;
    if (!context.live) await input.peek(reader.bytesWanted);
  }
  if (reader.otherTests > 0) {
    const rows = counted(reader.otherTests, 'row');
    context.notice(
      `left out ${rows} whose TEST is not ${quoted(options.plinkTest ?? '')} (--plink-test picks another)`,
    );
  }
}

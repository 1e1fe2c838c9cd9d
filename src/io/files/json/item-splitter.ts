// Cuts a stream of JSON into its records without holding more than one.
import { MAX_NESTING, MAX_RECORD_BYTES } from '../../../screening/input/limits.js';
import { decodeText } from '../bytes/encoding.js';
import { ContentError, DamageError, lineTooLong } from '../errors.js';

const [LF, CR, SPACE, QUOTE, COMMA, BACKSLASH] = [10, 13, 32, 34, 44, 92];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [91, 93, 123, 125];

export interface Item {
  readonly json: string;
  readonly line: number;
}

export interface Splitter {
  /** The items that this chunk completes. */
  split(chunk: Buffer): Generator<Item>;
  /** The last item, at the end of the input. */
  finish(): Generator<Item>;
}

/** The part of an item that earlier chunks held, and the count of lines. */
class Pending {
  line = 1;
  itemLine = 1;
  private parts: Buffer[] = [];
  private length = 0;
  private afterCr = false;

  /** Counts CR, LF and CRLF as one line each. Call it for every byte up to a space. */
  countLine(chunk: Buffer, at: number): void {
    const completesCr = at === 0 ? this.afterCr : chunk[at - 1] === CR;
    if (chunk[at] === CR || (chunk[at] === LF && !completesCr)) this.line++;
  }

  endChunk(chunk: Buffer, itemStart: number): void {
    this.afterCr = chunk.at(-1) === CR;
    if (itemStart < 0) return;
    this.parts.push(chunk.subarray(itemStart));
    this.length += chunk.length - itemStart;
    if (this.length > MAX_RECORD_BYTES) throw lineTooLong(this.itemLine);
  }

  complete(chunk: Buffer, start: number, end: number): Item {
    const length = this.length + end - start;
    if (length > MAX_RECORD_BYTES) throw lineTooLong(this.itemLine);
    if (this.parts.length === 0)
      return { json: decodeText(chunk, start, end), line: this.itemLine };
    const whole = Buffer.concat([...this.parts.splice(0), chunk.subarray(start, end)]);
    this.length = 0;
    return { json: decodeText(whole, 0, length), line: this.itemLine };
  }
}

/** JSON Lines. A broken line harms no other. */
export class LineSplitter implements Splitter {
  private readonly pending = new Pending();

  *split(chunk: Buffer): Generator<Item> {
    const { pending } = this;
    let start = 0;
    for (let end = lineEnd(chunk, 0); end < chunk.length; end = lineEnd(chunk, start)) {
      const item = pending.complete(chunk, start, end);
      if (holdsRecord(item)) yield item;
      pending.countLine(chunk, end);
      pending.itemLine = pending.line;
      start = end + 1;
    }
    pending.endChunk(chunk, start);
  }

  *finish(): Generator<Item> {
    const item = this.pending.complete(Buffer.alloc(0), 0, 0);
    if (holdsRecord(item)) yield item;
  }
}

function lineEnd(chunk: Buffer, from: number): number {
  let i = from;
  while (i < chunk.length && chunk[i] !== LF && chunk[i] !== CR) i++;
  return i;
}

function holdsRecord({ json }: Item): boolean {
  return json.startsWith('{') || !/^[\s\cZ]*($|#|\/\/)/.test(json);
}

/** The elements of an array, or objects one after another, each over any number of lines. */
export class ValueSplitter implements Splitter {
  private readonly pending = new Pending();
  private state: 'outside' | 'in-array' | 'after-array' = 'outside';
  private inItem = false;
  private inString = false;
  private escaped = false;
  private depth = 0;
  private sawScalar = false;
  private trailer = '';

  /** The first `skipBytes` are comments, or the opening of a wrapper such as `{"results":`. */
  constructor(
    private skipBytes: number,
    private readonly isWrapped = false,
  ) {}

  *split(chunk: Buffer): Generator<Item> {
    const { pending } = this;
    let start = 0;
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i];
      if (this.inItem) {
        const end = this.step(byte) + i;
        if (end >= i) {
          this.inItem = false;
          yield pending.complete(chunk, start, end);
          // The byte that ended a bare value belongs to the array.
          if (end === i) this.between(byte);
        }
      } else if (this.skipBytes > 0) {
        this.skipBytes--;
      } else if (this.between(byte)) {
        start = i;
      }
      if (byte <= CR) pending.countLine(chunk, i);
    }
    pending.endChunk(chunk, this.inItem ? start : -1);
  }

  *finish(): Generator<Item> {
    if (this.inItem || this.state === 'in-array')
      throw new DamageError('the JSON is truncated', this.pending.line);
    if (this.isWrapped && !isJson(`{"":0${this.trailer}`)) throw this.unexpected();
    yield* [];
  }

  /** Where the item ends: 1 after this byte, 0 before it, or -1 later. */
  private step(byte: number): number {
    if (this.inString) {
      this.inString = this.escaped || byte !== QUOTE;
      this.escaped = !this.escaped && byte === BACKSLASH;
      return this.inString || this.depth > 0 ? -1 : 1;
    }
    if (this.depth === 0) return byte <= SPACE || byte === COMMA || byte === CLOSE_ARRAY ? 0 : -1;
    if (byte === QUOTE) this.inString = true;
    else if (byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) return --this.depth === 0 ? 1 : -1;
    else if ((byte === OPEN_OBJECT || byte === OPEN_ARRAY) && ++this.depth > MAX_NESTING) {
      throw new ContentError(
        `JSON nested deeper than the limit of ${MAX_NESTING} levels`,
        this.pending.line,
      );
    }
    return -1;
  }

  /** Whether this byte, which is in no item, starts one. */
  private between(byte: number): boolean {
    if (this.state === 'after-array' && this.isWrapped) {
      this.trailer += String.fromCharCode(Math.max(byte, SPACE));
      if (this.trailer.length > MAX_RECORD_BYTES) throw this.unexpected();
    } else if (byte <= SPACE || byte === COMMA) {
      return false;
    } else if (this.state === 'in-array') {
      if (byte !== CLOSE_ARRAY) return this.begin(byte);
      this.state = 'after-array';
    } else if (byte === OPEN_ARRAY && !this.sawScalar) {
      this.state = 'in-array';
    } else if (byte === OPEN_OBJECT) {
      return this.begin(byte);
    } else {
      throw this.unexpected();
    }
    return false;
  }

  private begin(byte: number): true {
    this.inItem = true;
    this.inString = byte === QUOTE;
    this.depth = byte === OPEN_OBJECT || byte === OPEN_ARRAY ? 1 : 0;
    this.sawScalar ||= this.depth === 0;
    this.pending.itemLine = this.pending.line;
    return true;
  }

  private unexpected(): ContentError {
    return new ContentError(
      'the JSON is neither one array of records nor a record a line',
      this.pending.line,
    );
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

import type { Lookahead } from '../bytes/chunks.js';
import { LineSplitter, ValueSplitter, type Splitter } from './item-splitter.js';

const OPENING_BYTES = 4096;

/** An object whose first list, after a few plain fields, holds the records. */
const WRAPPER =
  /^\s*\{\s*(?:"[^"]*"\s*:\s*(?:"[^"]*"|[\w.+-]+)\s*,\s*)*"(?:data|results?|records|rows|items|tests|observations)"\s*:\s*(?=\[\s*[{\]])/;
const ARRAY_OF_RECORDS = /^\s*\[\s*[[{\]]/;
const ARRAY_OF_VALUES = /^\s*\[\s*("?[-+<.\deE]+"?|null|NaN)\s*(,|\]\s*$)/;
/** The first line ends inside the object, where a line of JSON Lines would end it. */
const SPREAD_OBJECT = /^\s*\{([^\r\n]*,)?[ \t]*[\r\n]\s*"/;
/** The text so far could still become any of the forms. */
const UNDECIDED = /^\s*(\[\s*[^\s,{[\]]*\]?\s*|\{([^\r\n]*|([^\r\n]*[^}\s])?[ \t]*[\r\n][^{]*))?$/;

export interface JsonForm {
  readonly splitter: Splitter;
  /** An array of numbers, not of records. */
  readonly isBare: boolean;
}

export function jsonLines(): JsonForm {
  return { splitter: new LineSplitter(), isBare: false };
}

/** Undefined if the text does not open as JSON. */
export async function jsonFormOf(input: Lookahead): Promise<JsonForm | undefined> {
  let opening = '';
  do {
    opening = (await input.peek(opening.length + 1)).toString('latin1', 0, OPENING_BYTES);
  } while (!input.ended && opening.length < OPENING_BYTES && UNDECIDED.test(opening));
  const wrapper = WRAPPER.exec(opening)?.[0];
  if (wrapper) return { splitter: new ValueSplitter(wrapper.length), isBare: false };
  if (ARRAY_OF_VALUES.test(opening)) return { splitter: new ValueSplitter(), isBare: true };
  if (ARRAY_OF_RECORDS.test(opening) || SPREAD_OBJECT.test(opening)) {
    return { splitter: new ValueSplitter(), isBare: false };
  }
  return /^\s*\{/.test(opening) ? jsonLines() : undefined;
}

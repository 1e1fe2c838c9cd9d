// JSON as programs write it, without the losses of JSON.parse.
import { Fault, invalid } from './fault.js';
import { MAX_NESTING } from './limits.js';

const QUOTE = 34;
const BACKSLASH = 92;

/** A number that a double may not hold: a huge exponent, or an integer of 16 digits or more. */
const LOSSY = /[eE]-0*(?:[3-9]\d\d|[1-9]\d{3})|:\s*-?\d{16}|\.0{300}/;
const BARE_NUMBER = /-?(?:\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|Infinity|NaN)/g;

/** The index just past the string that opens at `start`. */
function endOfString(json: string, start: number): number {
  for (let i = start + 1; i < json.length; i++) {
    const code = json.charCodeAt(i);
    if (code === QUOTE) return i + 1;
    if (code === BACKSLASH) i++;
  }
  return json.length;
}

function isTooDeep(json: string): boolean {
  if (!json.includes('[') && !json.includes('{', 1)) return false;
  let depth = 0;
  for (let i = 0; i < json.length && depth <= MAX_NESTING; i++) {
    const character = json[i];
    if (character === '"') i = endOfString(json, i) - 1;
    else if (character === '[' || character === '{') depth++;
    else if (character === ']' || character === '}') depth--;
  }
  return depth > MAX_NESTING;
}

function withNumbersQuoted(json: string): string {
  let result = '';
  for (let from = 0; from < json.length;) {
    const quote = json.indexOf('"', from);
    const opening = quote < 0 ? json.length : quote;
    const closing = endOfString(json, opening);
    result += json.slice(from, opening).replace(BARE_NUMBER, '"$&"') + json.slice(opening, closing);
    from = closing;
  }
  return result;
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return invalid('not valid JSON');
  }
}

/** Gives each number as its text, and accepts the NaN and Infinity that Python writes. */
export function parseJsonExactly(json: string): unknown {
  return parsed(withNumbersQuoted(json));
}

/** The value, or a Fault. Numbers come as text in a record where a double would change one. */
export function parseJson(json: string): unknown {
  if (isTooDeep(json)) return invalid(`JSON nested deeper than the limit of ${MAX_NESTING} levels`);
  const value = parsed(json);
  const inexact = value instanceof Fault ? /NaN|Infinity/.test(json) : LOSSY.test(json);
  return inexact ? parseJsonExactly(json) : value;
}

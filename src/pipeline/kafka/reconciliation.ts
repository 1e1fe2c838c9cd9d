// Matches the decisions that were published against those that the input gives.
import type { Place } from '../../screening/observations.js';

type Fields = Record<string, unknown>;

export interface Difference {
  readonly kind: 'missing' | 'extra' | 'changed';
  /** Where the published record is. */
  readonly place?: Place;
  readonly published?: Fields;
  readonly derived?: Fields;
}

interface Unmatched {
  /** Derived more often than published, when above 0. */
  owed: number;
  /** Published where it may meet a debt, but is never extra. */
  spare: number;
  readonly places: Place[];
}

function identity(fields: Fields | undefined): string {
  return JSON.stringify([fields?.stream, fields?.seq, fields?.decidedAt]);
}

/** Holds only what has not met its match, so it stays small while both sides are read in step. */
export class Reconciliation {
  derivedCount = 0;
  publishedCount = 0;
  /** By the record's exact bytes. */
  readonly #unmatched = new Map<string, Unmatched>();

  derived(datum: Buffer): void {
    this.derivedCount++;
    this.#settle(datum, (entry) => (entry.places.length > 0 ? entry.places.shift() : entry.owed++));
  }

  /** One with no place may lie outside the audit: it came after it began, or before a reset. */
  published(datum: Buffer, place?: Place): void {
    this.publishedCount++;
    this.#settle(datum, (entry) => {
      if (!place) entry.spare++;
      else if (entry.owed > 0) entry.owed--;
      else entry.places.push(place);
    });
  }

  /** A missing and an extra record of the same test make one changed record. */
  differences(parse: (datum: Buffer) => Fields | undefined): Difference[] {
    const missing = new Map<string, Fields[]>();
    const extra: Difference[] = [];
    for (const [bytes, { owed, spare, places }] of this.#unmatched) {
      const fields = parse(Buffer.from(bytes, 'latin1'));
      const key = identity(fields);
      for (let i = spare; i < owed; i++) missing.set(key, [...(missing.get(key) ?? []), fields!]);
      for (const place of places) extra.push({ kind: 'extra', place, published: fields });
    }
    const published = extra.map((difference): Difference => {
      const derived = missing.get(identity(difference.published))?.shift();
      return derived ? { ...difference, kind: 'changed', derived } : difference;
    });
    const unpublished = [...missing.values()].flat();
    return [...published, ...unpublished.map((derived) => ({ kind: 'missing' as const, derived }))];
  }

  #settle(datum: Buffer, update: (entry: Unmatched) => unknown): void {
    const bytes = datum.toString('latin1');
    const entry = this.#unmatched.get(bytes) ?? { owed: 0, spare: 0, places: [] };
    update(entry);
    if (entry.owed + entry.spare + entry.places.length === 0) this.#unmatched.delete(bytes);
    else this.#unmatched.set(bytes, entry);
  }
}

// What a pipeline writes, in the order of its public fields.
import type { Place, Rejection } from '../screening/observations.js';
import type { Decision } from '../screening/results.js';

export type DecisionRecord = Record<string, string | number | boolean | undefined>;

const OWN_FIELDS = [
  'stream',
  'seq',
  'id',
  'z',
  'p',
  'lfdr',
  'pi0',
  'discovery',
  'decidedAt',
  'level',
  'timestamp',
  'truth',
];

/** A carried column never replaces a field of the decision. */
export function carriedName(column: string): string {
  return OWN_FIELDS.includes(column) ? `input.${column}` : column;
}

function ownFields(decision: Decision): DecisionRecord {
  const { stream, seq, id, z, p, lfdr, pi0, discovery, decidedAt, level, timestamp, truth } =
    decision;
  return { stream, seq, id, z, p, lfdr, pi0, discovery, decidedAt, level, timestamp, truth };
}

export function decisionRecord(decision: Decision): DecisionRecord {
  if (!decision.carried) return ownFields(decision);
  const carried = Object.entries(decision.carried).map(
    ([column, value]) => [carriedName(column), value] as const,
  );
  return { ...ownFields(decision), ...Object.fromEntries(carried) };
}

export function decisionJson(decision: Decision): string {
  return JSON.stringify(decisionRecord(decision));
}

export type DeadLetterRecord = Omit<Rejection, 'place'> & Place;

export function deadLetterRecord(rejection: Rejection): DeadLetterRecord {
  const { kind, reason, place, id, stream, excerpt } = rejection;
  return { kind, reason, ...place, id, stream, excerpt };
}

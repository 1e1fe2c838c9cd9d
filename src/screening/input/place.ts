import type { Place } from '../observations.js';
import { printable } from './text.js';

/** Such as "results.csv, line 7" or "assays, partition 2, offset 41". */
export function describePlace(place: Place): string {
  const { file, topic, partition, offset, line, record } = place;
  const parts = [file, topic].flatMap((name) => (name === undefined ? [] : printable(name)));
  if (partition !== undefined) parts.push(`partition ${partition}`);
  if (offset !== undefined) parts.push(`offset ${printable(offset)}`);
  else if (line !== undefined) parts.push(`line ${line}`);
  else if (record !== undefined) parts.push(`record ${record}`);
  return parts.join(', ');
}

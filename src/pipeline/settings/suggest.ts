/** Insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const change = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(change, swap, rows[i - 1][j] + 1, row[j - 1] + 1);
    }
  }
  return rows[a.length][b.length];
}

const LONGEST_WORD = 60;

const plain = (word: string): string => word.toLowerCase().replace(/[-_ ]/g, '');

/** The candidate that a misspelt word most likely means, if any is near. */
export function closest(word: string, candidates: readonly string[]): string | undefined {
  const typed = plain(word).slice(0, LONGEST_WORD);
  const allowed = Math.max(1, Math.floor(typed.length / 3));
  const ranked = candidates
    .map((candidate) => ({ candidate, distance: editDistance(typed, plain(candidate)) }))
    .filter(({ distance }) => distance <= allowed)
    .sort((a, b) => a.distance - b.distance);
  if (ranked.length > 0 || typed.length < 3) return ranked[0]?.candidate;
  return candidates.find((candidate) => plain(candidate).startsWith(typed));
}

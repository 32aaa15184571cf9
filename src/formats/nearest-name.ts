/** The name that a misspelling most likely means, if any is close. Letter case does not count. */
function nearestName(wrong: string, names: readonly string[]): string | undefined {
  const [nearest] = names
    .map((name) => ({ name, distance: editDistance(wrong.toLowerCase(), name.toLowerCase()) }))
    .filter(({ name, distance }) => distance <= Math.max(wrong.length, name.length) / 2)
    .sort((a, b) => a.distance - b.distance);
  return nearest?.name;
}

/** The end of a sentence about an unknown name: the nearest one, or else `otherwise`. */
export function suggestion(wrong: string, names: readonly string[], otherwise: string): string {
  const nearest = nearestName(wrong, names);
  return nearest ? `did you mean "${nearest}"?` : otherwise;
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, i) => i);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(row[j] + Number(from[i] !== to[j]), row[j + 1] + 1, next[j] + 1));
    }
    row = next;
  }
  return row[to.length];
}

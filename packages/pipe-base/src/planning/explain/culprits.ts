/** Beyond this many suspects, trying every pair would take too many queries. */
const MOST_FOR_PAIRS = 8;

/**
 * Finds small sets of constraints that cannot hold, given that all together cannot. Each that fails alone is a set
 * of its own; otherwise there is one set, of two if possible, and at any rate with no member to spare.
 */
export async function findCulprits<T>(
  suspects: readonly T[],
  holds: (some: readonly T[]) => Promise<boolean>,
): Promise<T[][]> {
  const alone: T[][] = [];
  for (const suspect of suspects) if (!(await holds([suspect]))) alone.push([suspect]);
  if (alone.length > 0) return alone;
  if (suspects.length <= MOST_FOR_PAIRS) {
    for (const [position, first] of suspects.entries()) {
      for (const second of suspects.slice(position + 1)) if (!(await holds([first, second]))) return [[first, second]];
    }
  }
  return [await shrink(suspects, holds)];
}

/** Drops, from the last to the first, each member without which the rest still fails. */
export async function shrink<T>(failing: readonly T[], holds: (some: readonly T[]) => Promise<boolean>): Promise<T[]> {
  let kept = [...failing];
  for (const member of failing.toReversed()) {
    const rest = kept.filter((other) => other !== member);
    if (!(await holds(rest))) kept = rest;
  }
  return kept;
}

// A sorting network for `layerMedians`. Storing values costs more than comparing them, so its steps take several at a time.

/** A step's places. Two are put in order, four are sorted, and eight are two sorted fours that are merged. */
type Step = readonly number[];

/** Batcher's odd-even merge sort. Values stay in their places, and lists of places say in which order they lie. */
class Planner {
  readonly steps: Step[] = [];

  /** `bottom` and `top` are places that hold -Infinity and Infinity, which fill up a step. */
  constructor(
    readonly bottom: number,
    readonly top: number,
  ) {}

  sort(places: readonly number[]): readonly number[] {
    if (places.length > 4) {
      const half = 4 * Math.ceil(places.length / 8);
      return this.#merge(this.sort(places.slice(0, half)), this.sort(places.slice(half)));
    }
    if (places.length > 1) this.steps.push(places.length === 2 ? places : [...places, ...padding(places, this.top)]);
    return places;
  }

  #merge(a: readonly number[], b: readonly number[]): readonly number[] {
    if (a.length === 0 || b.length === 0) return [...a, ...b];
    if (a.length <= 4 && b.length <= 4) {
      this.steps.push([...padding(a, this.bottom), ...a, ...b, ...padding(b, this.top)]);
      return [...a, ...b];
    }
    const alternate = (first: number): readonly number[] =>
      this.#merge(
        a.filter((_, i) => i % 2 === first),
        b.filter((_, i) => i % 2 === first),
      );
    const [even, odd] = [alternate(0), alternate(1)];
    for (let i = 0; i < odd.length && i + 1 < even.length; i++) this.steps.push([odd[i]!, even[i + 1]!]);
    return even.flatMap((place, i) => (i < odd.length ? [place, odd[i]!] : [place]));
  }
}

function padding(places: readonly number[], filler: number): number[] {
  return new Array<number>(4 - places.length).fill(filler);
}

function planFor(count: number): Int32Array {
  const planner = new Planner(count, count + 1);
  const order = planner.sort(Array.from({ length: count }, (_, place) => place));
  const middle = [order[Math.max(0, (count >> 1) - 1)]!, order[count >> 1]!];
  const needed = new Set(middle);
  const kept = planner.steps.toReversed().filter((step) => {
    if (!step.some((place) => needed.has(place))) return false;
    for (const place of step) if (place < count) needed.add(place);
    return true;
  });
  return Int32Array.from([...middle, ...kept.reverse().flatMap((step) => [step.length, ...step])]);
}

const networks = new Map<number, Int32Array>();

/**
 * The places where the middle two of `count` values end up, and then the steps that those need, each after its length.
 * The two places after the values' hold -Infinity and Infinity.
 */
export function medianNetwork(count: number): Int32Array {
  if (!networks.has(count)) networks.set(count, planFor(count));
  return networks.get(count)!;
}

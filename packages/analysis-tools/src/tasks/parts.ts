// Long work on many frames is shared out among several quanta. The data model has no dimension for a part, so each part
// is filed under the exposure of one of its frames.
import type { DataCoordinate } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { QuantaAdjuster } from "@skybutler/pipe-base";

/** One quantum of a task that makes parts: the frame that it is filed under, and those that it reads. */
export interface PlannedPart {
  readonly owner: DataCoordinate;
  readonly frames: readonly DataCoordinate[];
}

/** Deals items out in turn, like cards. */
export function deal<T>(items: readonly T[], count: number): T[][] {
  return Array.from({ length: count }, (_, part) => items.filter((_, n) => n % count === part));
}

/** Parts that each read all the frames, filed under the first few. One part is no sharing, and so gives none. */
export function partsOfAll(frames: readonly DataCoordinate[], count: number): PlannedPart[] {
  return count === 1 ? [] : frames.slice(0, count).map((owner) => ({ owner, frames }));
}

/**
 * Turns a quantum for each frame into one for each part. `plan` gets the frames that agree in the dimensions of `whole`,
 * in order of exposure, and `input` is the connection that reads them.
 */
export async function keepParts(
  adjuster: QuantaAdjuster,
  input: string,
  whole: readonly string[],
  plan: (frames: DataCoordinate[]) => PlannedPart[],
): Promise<void> {
  const all: DataCoordinate[] = [];
  for (const dataId of [...adjuster.iterDataIds()]) all.push(await adjuster.expandQuantumDataId(dataId));
  all.sort((a, b) => Number(a.get("exposure")) - Number(b.get("exposure")));
  const sets = groupBy(all, (dataId) => whole.map((name) => dataId.get(name)).join("\n"));
  const parts = [...sets.values()].flatMap(plan);
  for (const { owner, frames } of parts)
    for (const frame of frames) if (frame !== owner) adjuster.addInput(owner, input, frame);
  const owners = new Set(parts.map(({ owner }) => owner));
  for (const dataId of all) if (!owners.has(dataId)) adjuster.removeQuantum(dataId);
}

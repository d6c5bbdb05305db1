import type { DataCoordinate, DatasetRef, DatasetType, Timespan } from "@skybutler/daf-butler";
import { groupBy } from "@skybutler/daf-butler/internal";
import type { PlanContext } from "../context/context.ts";

/** A dataset in one collection of the search path. Outside CALIBRATION collections it is valid at all times. */
export interface Candidate {
  readonly ref: DatasetRef;
  readonly collection: string;
  readonly validity: Timespan | undefined;
}

/** All the calibrations of one type in the input collections, fetched once and matched in memory. */
export class CalibrationIndex {
  private constructor(private readonly byDataId: ReadonlyMap<string, readonly Candidate[]>) {}

  static async fetch(
    { butler: { registry }, inputCollections, inputFilter }: PlanContext,
    type: DatasetType,
  ): Promise<CalibrationIndex> {
    const path = (await registry.flattenCollections(inputCollections)).map(({ name }) => name);
    const rank = new Map(path.map((name, position) => [name, position]));
    const associations = await registry.queryDatasetAssociations(type, path);
    const inRuns = associations.flatMap(({ ref, collection }) => (collection === ref.run ? ref : []));
    const current = new Set((await inputFilter.withoutWithdrawn(inRuns)).map(({ id }) => id));
    const candidates = associations
      .filter(({ ref, collection }) => collection !== ref.run || current.has(ref.id))
      .map(({ ref, collection, timespan }) => ({ ref, collection, validity: timespan ?? undefined }))
      .sort((a, b) => rank.get(a.collection)! - rank.get(b.collection)!);
    return new CalibrationIndex(groupBy(candidates, ({ ref }) => ref.dataId.key));
  }

  /** In search order. */
  candidates(dataId: DataCoordinate): readonly Candidate[] {
    return this.byDataId.get(dataId.key) ?? [];
  }

  /** Those valid at some moment of `timespan`, in the first collection that has any. */
  matches(dataId: DataCoordinate, timespan: Timespan): Candidate[] {
    const valid = this.candidates(dataId).filter(({ validity }) => validity?.overlaps(timespan) ?? true);
    return valid.filter(({ collection }) => collection === valid[0]!.collection);
  }
}

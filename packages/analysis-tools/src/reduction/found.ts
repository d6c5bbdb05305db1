import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import type { RawFrame } from "./plan.ts";

/** Looks up, by one of its frames, the newest dataset of a type in a collection. Neither needs to exist. */
export async function newest(
  butler: Butler,
  type: string,
  collection: string,
): Promise<{ size: number; of(frame: RawFrame): DatasetRef | undefined }> {
  const datasetType = await butler.registry.findDatasetType(type);
  const present = datasetType && (await butler.registry.findCollection(collection));
  const refs = present ? await butler.query().datasets(type, [collection], { findFirst: true }).toArray() : [];
  const names = datasetType?.dimensions.required ?? [];
  const byKey = new Map(refs.map((ref) => [JSON.stringify(names.map((name) => ref.dataId.get(name))), ref]));
  return {
    size: refs.length,
    of({ instrument, detector, exposure, target, filter, night }): DatasetRef | undefined {
      const values: Record<string, unknown> = {
        instrument,
        detector,
        exposure,
        group: target,
        physical_filter: filter,
        day_obs: night,
      };
      return byKey.get(JSON.stringify(names.map((name) => values[name])));
    },
  };
}

// The dimension records of raw frames.
import {
  type Butler,
  type DimensionRecord,
  type DimensionRecordInput,
  type Timespan,
  timeToDate,
} from "@skybutler/daf-butler";
import { isUndated, UNDATED } from "../frames/nights.ts";
import { DAY } from "../frames/start-time.ts";
import type { Camera, IdentifiedFrame } from "./identify.ts";
import { insertNew, instrumentRecord, observationName, span } from "./steps.ts";
import type { StoredFrame } from "./stored-frames.ts";

/**
 * The cameras of a repository. Only the `staying` frames decide how targets and filters are spelt and when nights end,
 * so that frames which are scanned again are named as they would be in a new repository.
 */
export async function knownCameras(butler: Butler, staying: readonly StoredFrame[]): Promise<Camera[]> {
  const records = (element: string): Promise<DimensionRecord[]> => butler.query().dimensionRecords(element).toArray();
  const cameras = new Map<unknown, Camera>();
  for (const { name } of await records("instrument"))
    cameras.set(name, { name: String(name), detectors: new Map(), targets: [], filters: [], turnover: undefined });
  for (const { instrument, id, full_name, name_in_raft } of await records("detector")) {
    const chip = name_in_raft ? String(name_in_raft) : undefined;
    cameras.get(instrument)!.detectors.set(Number(id), { format: String(full_name), chip });
  }
  const addOnce = (names: string[], name: unknown): unknown => names.includes(`${name}`) || names.push(`${name}`);
  for (const { record, refs } of staying) {
    const camera = cameras.get(record.instrument)!;
    if (record.target_name) addOnce(camera.targets, record.target_name);
    addOnce(camera.filters, record.physical_filter);
    const begin = (refs[0]!.dataId.record("day_obs")?.timespan as Timespan | null | undefined)?.begin;
    if (begin && !isUndated(Number(record.day_obs))) camera.turnover = timeToDate(begin).getTime() % DAY;
  }
  return [...cameras.values()];
}

/** A mount reports its position during a bias or a dark too, but only a science frame shows that place. */
function trackingOf({ type, pointing }: IdentifiedFrame): Record<"tracking_ra" | "tracking_dec", number | null> {
  const [ra = null, dec = null] = (type === "science" && pointing) || [];
  return { tracking_ra: ra, tracking_dec: dec };
}

function exposureRecord(frame: IdentifiedFrame): DimensionRecordInput & { timespan: Timespan } {
  const { camera, exposure, type, group, physicalFilter, night, seconds, start = UNDATED } = frame;
  return {
    instrument: camera.name,
    id: exposure,
    obs_id: observationName(frame.file, exposure),
    day_obs: night.id,
    group,
    physical_filter: physicalFilter,
    observation_type: type,
    exposure_time: seconds ?? null,
    target_name: type === "science" ? group : null,
    can_see_sky: type === "science",
    ...trackingOf(frame),
    // Never empty and never beyond its night, so that exactly one validity range holds it.
    timespan: span(start, Math.min(night.end, start + Math.max(1, 1000 * (seconds ?? 0)))),
  };
}

/** Whether the registry describes a frame as the scan does. Its group may differ, if its target has several fields. */
export function isDescribedAs({ record, refs }: StoredFrame, frame: IdentifiedFrame): boolean {
  const wanted = exposureRecord(frame);
  const fields = ["instrument", "day_obs", "target_name", "physical_filter", "observation_type", "exposure_time"];
  return (
    refs.length === frame.detectors.length &&
    refs.every(({ dataId }) => frame.detectors.includes(Number(dataId.get("detector")))) &&
    fields.every((field) => record[field] === wanted[field]) &&
    wanted.timespan.equals(refs[0]!.dataId.timespan!)
  );
}

/** Whether the registry has the frame under the name that its file has now, and with its pointing. */
export function isNamedAs({ record }: StoredFrame, frame: IdentifiedFrame): boolean {
  const hasPointing = (record.tracking_ra === null) === (trackingOf(frame).tracking_ra === null);
  return hasPointing && record.obs_id === observationName(frame.file, frame.exposure);
}

export async function recordFrames(butler: Butler, frames: readonly IdentifiedFrame[]): Promise<void> {
  const { registry } = butler;
  const parents: Record<string, (frame: IdentifiedFrame, instrument: string) => DimensionRecordInput[]> = {
    instrument: (_, name) => [instrumentRecord(name)],
    detector: ({ camera, detectors }, instrument) =>
      detectors.map((id) => {
        const { format, chip } = camera.detectors.get(id)!;
        return { instrument, id, full_name: format, name_in_raft: chip ?? null, purpose: "SCIENCE" };
      }),
    physical_filter: ({ physicalFilter }, instrument) => [{ instrument, name: physicalFilter, band: physicalFilter }],
    group: ({ group }, instrument) => [{ instrument, name: group }],
  };
  const nights = new Map(
    frames.map(({ camera, night }) => [
      `${camera.name} ${night.id}`,
      { instrument: camera.name, id: night.id, timespan: span(night.begin, night.end) },
    ]),
  );
  await registry.transaction(async () => {
    for (const [element, recordsOf] of Object.entries(parents)) {
      const records = frames.flatMap((frame) => recordsOf(frame, frame.camera.name));
      await insertNew(butler, element, records);
    }
    await registry.insertDimensionData("day_obs", nights.values(), { onConflict: "replace" });
    await registry.insertDimensionData("exposure", frames.map(exposureRecord), { onConflict: "replace" });
  });
}

/** Moves exposures to other groups. Their datasets stay as they are. */
export async function regroup(butler: Butler, moves: readonly (readonly [DimensionRecord, string])[]): Promise<void> {
  if (moves.length === 0) return;
  await butler.transaction(async ({ registry }) => {
    const groups = moves.map(([{ instrument }, name]) => ({ instrument, name }));
    await insertNew(butler, "group", groups);
    const exposures = moves.map(([record, group]) => ({ ...record, group }));
    await registry.insertDimensionData("exposure", exposures, { onConflict: "replace" });
  });
}

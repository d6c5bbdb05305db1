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
import { insertRecords, instrumentRecord, observationName, type Records, span } from "./steps.ts";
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

function recordsOf(frame: IdentifiedFrame): Records {
  const { camera, detectors, physicalFilter, group, night } = frame;
  const instrument = camera.name;
  return {
    instrument: [instrumentRecord(instrument)],
    detector: detectors.map((id) => {
      const { format, chip } = camera.detectors.get(id)!;
      return { instrument, id, full_name: format, name_in_raft: chip ?? null, purpose: "SCIENCE" };
    }),
    physical_filter: [{ instrument, name: physicalFilter, band: physicalFilter }],
    group: [{ instrument, name: group }],
    day_obs: [{ instrument, id: night.id, timespan: span(night.begin, night.end) }],
    exposure: [exposureRecord(frame)],
  };
}

export function recordFrames(butler: Butler, frames: readonly IdentifiedFrame[]): Promise<void> {
  return insertRecords(butler, frames.map(recordsOf), ["day_obs", "exposure"]);
}

/** Moves exposures to other groups. Their datasets stay as they are. */
export async function regroup(butler: Butler, moves: readonly (readonly [DimensionRecord, string])[]): Promise<void> {
  const records = moves.map(([record, group]) => ({
    group: [{ instrument: record.instrument, name: group }],
    exposure: [{ ...record, group }],
  }));
  await insertRecords(butler, records, ["exposure"]);
}

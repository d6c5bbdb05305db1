import { type Butler, groupBy } from "@skybutler/daf-butler";
import type { LeftOutFrame } from "../calibration/masters.ts";
import { RAW_RUN, rawsIn } from "../frames/ingest.ts";

/** In the order in which they are made: each needs those before it. */
export const MASTER_TYPES = ["bias", "dark", "flat_dark", "flat"] as const;
export type MasterType = (typeof MASTER_TYPES)[number];

/** The chained collection of calibrated frames and stacks. */
export const STACKS = "stacks";

/** A raw frame as the registry knows it. */
export interface RawFrame {
  readonly instrument: string;
  readonly detector: number;
  /** The detector's name, such as `1024x1024_bin2x2`. */
  readonly format: string;
  readonly exposure: number;
  readonly type: string;
  readonly target: string;
  readonly filter: string;
  readonly night: number;
  readonly seconds: number;
  readonly start: bigint;
  /** The name of the file that it came from. */
  readonly name: string;
}

/** The making of one night's masters of one type. */
export interface MasterRun {
  readonly type: MasterType;
  readonly night: number;
  readonly collection: string;
  readonly where: string;
  /** The frames of each master. */
  readonly sets: readonly (readonly RawFrame[])[];
}

export interface ReductionPlan {
  readonly frames: readonly RawFrame[];
  readonly masters: readonly MasterRun[];
  /** The science frames of each stack, and the query that selects them all. */
  readonly stacks: readonly (readonly RawFrame[])[];
  readonly where: string;
  /** Calibration frames that no science frame has a use for. */
  readonly unneeded: readonly LeftOutFrame[];
}

/** The sets of items whose keys, which may be lists, are equal. */
export function setsBy<T>(items: readonly T[], key: (item: T) => unknown): T[][] {
  return [...groupBy(items, (item) => JSON.stringify(key(item))).values()];
}

export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function cameraClause({ instrument, detector }: RawFrame): string {
  return `instrument = ${literal(instrument)} AND detector = ${detector}`;
}

export function anyOf(clauses: readonly string[]): string {
  return clauses.length === 1 ? clauses[0]! : clauses.map((clause) => `(${clause})`).join(" OR ");
}

const cameraOf = ({ instrument, detector }: RawFrame): string => `${instrument} ${detector}`;

async function readFrames(butler: Butler): Promise<RawFrame[]> {
  const frames = (await rawsIn(butler, RAW_RUN)).map(({ dataId }): RawFrame => {
    const record = dataId.record("exposure")!;
    return {
      instrument: String(dataId.get("instrument")),
      detector: Number(dataId.get("detector")),
      format: String(dataId.record("detector")!.full_name),
      exposure: Number(dataId.get("exposure")),
      type: String(record.observation_type),
      target: String(dataId.get("group")),
      filter: String(dataId.get("physical_filter")),
      night: Number(dataId.get("day_obs")),
      seconds: Number(record.exposure_time ?? 0),
      start: dataId.timespan?.begin ?? 0n,
      name: String(record.obs_id).replace(/~\w+$/, ""),
    };
  });
  return frames.sort((a, b) => Number(a.start - b.start) || a.exposure - b.exposure);
}

/** Decides, from the raw frames of a repository, which masters and stacks to make. It only reads. */
export async function planReduction(butler: Butler): Promise<ReductionPlan> {
  const frames = await readFrames(butler);
  const science = frames.filter(({ type }) => type === "science");
  const cameras = new Map(
    setsBy(science, cameraOf).map((own) => {
      // A dark under a fifth of the shortest science frame was taken for the flats, and must not displace a longer one.
      const shortDark = Number(
        (own.reduce((least, { seconds }) => Math.min(least, seconds), Infinity) / 5).toPrecision(4),
      );
      return [cameraOf(own[0]!), { shortDark, filters: new Set(own.map(({ filter }) => filter)) }];
    }),
  );
  const unneeded: LeftOutFrame[] = [];
  const typeOf = (frame: RawFrame): string => {
    const short = frame.type === "dark" && frame.seconds < cameras.get(cameraOf(frame))!.shortDark;
    return short || frame.type === "dark_flat" ? "flat_dark" : frame.type;
  };
  const needed = frames.filter((frame) => {
    const { exposure, type, instrument, format, filter } = frame;
    const camera = cameras.get(cameraOf(frame));
    if (camera && (type !== "flat" || camera.filters.has(filter))) return type !== "science";
    const lacking = camera
      ? `has this flat's filter, ${filter}`
      : `is from this camera and format, ${instrument} ${format} (a header map can rename a camera)`;
    unneeded.push({ exposure, cause: `No science frame ${lacking}.` });
    return false;
  });

  const selection = (type: MasterType, own: readonly RawFrame[]): string => {
    const { shortDark } = cameras.get(cameraOf(own[0]!))!;
    const is = (name: string): string => `exposure.observation_type = '${name}'`;
    if (type === "bias") return is("bias");
    if (type === "flat")
      return `${is("flat")} AND physical_filter IN (${[...new Set(own.map(({ filter }) => literal(filter)))].join(", ")})`;
    if (type === "dark") return `${is("dark")} AND exposure.exposure_time >= ${shortDark}`;
    return `(${is("dark_flat")} OR (${is("dark")} AND exposure.exposure_time < ${shortDark}))`;
  };
  const masters = MASTER_TYPES.flatMap((type) =>
    setsBy(
      needed.filter((frame) => typeOf(frame) === type),
      ({ night }) => night,
    ).map((own): MasterRun => {
      const { night } = own[0]!;
      const where = anyOf(
        setsBy(own, cameraOf).map(
          (set) => `${cameraClause(set[0]!)} AND day_obs = ${night} AND ${selection(type, set)}`,
        ),
      );
      return {
        type,
        night,
        collection: `masters/${type}/${night}`,
        where,
        sets: setsBy(own, (frame) => [cameraOf(frame), frame.filter]),
      };
    }),
  );
  const instruments = [...new Set(science.map(({ instrument }) => literal(instrument)))].join(", ");
  return {
    frames,
    masters,
    stacks: setsBy(science, (frame) => [cameraOf(frame), frame.target, frame.filter]),
    where: `instrument IN (${instruments}) AND exposure.observation_type = 'science'`,
    unneeded,
  };
}

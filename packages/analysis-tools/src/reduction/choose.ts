// Which master a frame gets.
import type { DatasetRef } from "@skybutler/daf-butler";
import type { CalibrationSteps } from "../calibration/calibrate.ts";
import { LARGEST_SCALE } from "../calibration/offsets.ts";
import { mismatchOf, penaltyOf } from "../frames/settings.ts";
import { isCandidate, kindOf, type MasterSet, type MasterType, type RawFrame } from "./plan.ts";

/** A master that has been made. */
export interface Master extends MasterSet {
  readonly ref: DatasetRef;
  /** The chain that it was made in. */
  readonly collection: string;
}

const DAY = 86_400e9;

/** 0 if a dark has a frame's exposure time, 1 if it can be scaled to it, and 2 if it is too short for that. */
function scalingOf({ type, frames }: MasterSet, { seconds }: RawFrame): number {
  if (kindOf(type) !== "dark" || frames.some((dark) => Math.abs(seconds / dark.seconds - 1) < 0.02)) return 0;
  return frames.some((dark) => seconds <= LARGEST_SCALE * dark.seconds) ? 1 : 2;
}

/** Of two masters that fit a frame, the better has the lower number in the first place where they differ. */
function rankOf(set: MasterSet, frame: RawFrame): number[] {
  const { typical } = set;
  const scaling = scalingOf(set, frame);
  return [
    Number(scaling === 2),
    Number(typical.cube !== frame.cube),
    penaltyOf(kindOf(set.type), typical.settings, frame.settings),
    scaling,
    Math.round(Math.abs(Number(typical.nightStart - frame.nightStart)) / DAY),
    Number(typical.readyMade),
    -set.frames.length,
    Math.abs(Number(typical.start - frame.start)),
  ];
}

function bestOf<T extends MasterSet>(sets: readonly T[], frame: RawFrame): T | undefined {
  const ranked = sets.map((set) => ({ set, rank: rankOf(set, frame) }));
  return ranked.sort((a, b) => a.rank.map((value, n) => value - b.rank[n]!).find(Boolean) ?? 0)[0]?.set;
}

/** The master of a type whose settings fit a frame best, and of several such the nearest in time. */
export function chooseMaster(masters: readonly Master[], type: MasterType, frame: RawFrame): Master | undefined {
  const fits = (master: Master): boolean =>
    master.type === type &&
    isCandidate(master, frame) &&
    !mismatchOf(kindOf(type), master.typical.settings, frame.settings);
  return bestOf(masters.filter(fits), frame);
}

/** For each kind of calibration, the setting in which the nearest set that does not fit a frame differs from it. */
export function unfitFor(sets: readonly MasterSet[], frame: RawFrame): NonNullable<CalibrationSteps["unfit"]> {
  const unfit: CalibrationSteps["unfit"] = {};
  for (const kind of ["bias", "dark", "flat"] as const) {
    const misfitOf = ({ typical }: MasterSet): ReturnType<typeof mismatchOf> =>
      mismatchOf(kind, typical.settings, frame.settings);
    const own = sets.filter((set) => kindOf(set.type) === kind && isCandidate(set, frame) && misfitOf(set));
    if (own.length > 0) unfit[kind] = misfitOf(bestOf(own, frame)!)!;
  }
  return unfit;
}

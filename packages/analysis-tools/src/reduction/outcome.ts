import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import type { CalibrationSteps } from "../calibration/calibrate.ts";
import type { LeftOutFrame } from "../calibration/masters.ts";
import type { Alignment } from "../stacking/align.ts";
import { AlignmentTable, ReductionReport } from "../storage/index.ts";
import { unfitFor } from "./choose.ts";
import { cameraOf, type RawFrame, type ReductionPlan, STACKS, setsBy } from "./plan.ts";
import { newest } from "./queries.ts";

export const FRAME_RESULTS = ["calibration_report", "calibrated_image", "stars"] as const;
const COLOR_STACKS = ["stack_red", "stack_green", "stack_blue"] as const;
export const STACK_RESULTS = [
  "frame_matches",
  "alignment",
  "stack",
  ...COLOR_STACKS,
  "stack_preview",
  "color_preview",
] as const;

/** A frame with what was done to it. */
export type CalibratedFrame = RawFrame & { readonly steps: CalibrationSteps };

/** The result for one target, filter and detector. */
export interface StackOutcome {
  /** The frames in it, in order of time. */
  readonly frames: readonly CalibratedFrame[];
  readonly alignment: Alignment;
  readonly stack: DatasetRef;
  /** The stacks of red, green and blue, if the frames are in colour. */
  readonly colors: readonly DatasetRef[];
  readonly picture: DatasetRef;
  /** The colour picture of all the target's bands, if it has several. */
  readonly colorPicture: DatasetRef | undefined;
}

/** What a reduction made, as the repository holds it. */
export interface Outcome {
  readonly stacks: readonly StackOutcome[];
  readonly leftOut: readonly LeftOutFrame[];
  /** The frames that show another field than most of their target's, field by field. */
  readonly otherFields: readonly (readonly RawFrame[])[];
  /** All results that are up to date. */
  readonly current: readonly DatasetRef[];
}

/** The science frames that could be calibrated. */
export async function readCalibrated(
  butler: Butler,
  { science, sets }: ReductionPlan,
): Promise<{ frames: CalibratedFrame[]; leftOut: LeftOutFrame[]; current: DatasetRef[] }> {
  const [reportOf, ...others] = await Promise.all(FRAME_RESULTS.map((type) => newest(butler, type, STACKS)));
  const [frames, leftOut, current]: [CalibratedFrame[], LeftOutFrame[], DatasetRef[]] = [[], [], []];
  for (const frame of science) {
    const ref = reportOf!(frame)!;
    const { steps, ...report } = await butler.get(ref, { storageClass: ReductionReport });
    leftOut.push(...report.leftOut);
    current.push(ref);
    if (!steps) continue;
    current.push(...others.flatMap((resultOf) => resultOf(frame) ?? []));
    const unfit = Object.entries({ ...unfitFor(sets, frame), ...steps.unfit });
    const lacking = unfit.filter(([kind]) => !steps[kind as "bias" | "dark" | "flat"]);
    frames.push({ ...frame, steps: { ...steps, unfit: Object.fromEntries(lacking) } });
  }
  return { frames, leftOut, current };
}

/** Gathers the stacks of a finished reduction, and every science frame that a task left out. */
export async function readOutcome(butler: Butler, plan: ReductionPlan): Promise<Outcome> {
  const { frames, leftOut, current } = await readCalibrated(butler, plan);
  const lookUps = new Map<string, (frame: RawFrame) => DatasetRef | undefined>();
  for (const type of [...STACK_RESULTS, "colorPreview_metadata"]) lookUps.set(type, await newest(butler, type, STACKS));
  const stacks: Omit<StackOutcome, "colorPicture">[] = [];
  const otherFields: RawFrame[][] = [];
  const seen = new Set<number>();
  for (const ofTarget of setsBy(frames, (frame) => [cameraOf(frame), frame.target])) {
    const byExposure = new Map(ofTarget.map((frame) => [frame.exposure, frame]));
    for (const [first] of setsBy(ofTarget, ({ filter }) => filter)) {
      const find = (type: string): DatasetRef => lookUps.get(type)!(first!)!;
      const alignment = await butler.get(find("alignment"), { storageClass: AlignmentTable });
      leftOut.push(...alignment.leftOut);
      current.push(find("frame_matches"), find("alignment"));
      // All bands tell of the same fields, and so do all chips of a camera.
      for (const field of alignment.otherFields ?? []) {
        if (field.some((exposure) => seen.has(exposure))) continue;
        otherFields.push(field.map((exposure) => byExposure.get(exposure)!));
        for (const exposure of field) seen.add(exposure);
      }
      if (alignment.frames.length === 0) continue;
      const [stack, picture] = [find("stack"), find("stack_preview")];
      const colors = COLOR_STACKS.map(find).filter((ref) => ref?.run === stack.run);
      current.push(stack, picture, ...colors);
      stacks.push({
        frames: alignment.frames.map(({ exposure }) => byExposure.get(exposure)!),
        alignment,
        stack,
        picture,
        colors,
      });
    }
    for (const exposure of byExposure.keys()) seen.add(exposure);
  }
  // The formats of a chip that share a grid share its colour picture too, which the first of them drew.
  const gridOf = ({ frames: [first], alignment }: (typeof stacks)[number]): unknown[] => [
    first!.instrument,
    first!.chip,
    first!.target,
    alignment.grid?.exposure,
  ];
  const pictures = new Map<unknown, DatasetRef>();
  for (const onGrid of setsBy(stacks, gridOf)) {
    const frames = onGrid.map((own) => own.frames[0]!).sort((a, b) => a.detector - b.detector);
    const [drawn, attempt] = ["color_preview", "colorPreview_metadata"].map((type) => lookUps.get(type)!(frames[0]!));
    if (!drawn || drawn.run !== attempt?.run || new Set(frames.map(({ filter }) => filter)).size < 2) continue;
    current.push(drawn);
    for (const own of onGrid) pictures.set(own, drawn);
  }
  return { stacks: stacks.map((own) => ({ ...own, colorPicture: pictures.get(own) })), leftOut, otherFields, current };
}

// Calibrates, aligns and stacks the science frames of a plan.

import type { Butler } from "@skybutler/daf-butler";
import { counted } from "@skybutler/daf-butler/internal";
import type { HeaderMap } from "../frames/header-map.ts";
import { registryName } from "../frames/names.ts";
import { RAW_RUN } from "../ingest/notes.ts";
import { regroup } from "../ingest/records.ts";
import { rawsIn } from "../ingest/stored-frames.ts";
import { shippedPipeline } from "../workflow/shipped.ts";
import type { Steps } from "../workflow/steps.ts";
import { batchesOf, certify } from "./certification.ts";
import { dropOldInputs, hideOutdated } from "./chains.ts";
import type { Master } from "./choose.ts";
import { mapSettings } from "./masters.ts";
import { FRAME_RESULTS, type Outcome, readCalibrated, readOutcome, STACK_RESULTS } from "./outcome.ts";
import { type RawFrame, type ReductionPlan, STACKS } from "./plan.ts";
import { datasetsIn, isIn, narrowed } from "./queries.ts";

export const STACK_LABELS = [
  "calibrate",
  "detectStars",
  "matchParts",
  "matchStars",
  "chooseGrid",
  "align",
  "stackParts",
  "stack",
  "preview",
  "colorPreview",
];

/** A target that is left with one format or one filter gets no new grid, so its old one must not be found. */
async function hideUnneededGrids(steps: Steps, { science }: ReductionPlan): Promise<void> {
  const grids = await datasetsIn(await steps.butler(), "target_grid", STACKS, true);
  const needed = grids.filter(({ dataId }) => {
    const frames = science.filter(
      ({ instrument, target }) => instrument === dataId.get("instrument") && target === dataId.get("group"),
    );
    const countOf = (name: "filter" | "detector" | "chip"): number => new Set(frames.map((frame) => frame[name])).size;
    return countOf("filter") > 1 && countOf("detector") > countOf("chip");
  });
  if (needed.length < grids.length) await hideOutdated(steps, STACKS, ["target_grid"], needed);
}

/** Runs the stack pipeline, and gives what it made and the CALIBRATION collections that it used. */
export async function makeStacks(
  steps: Steps,
  plan: ReductionPlan,
  masters: readonly Master[],
  map: HeaderMap | undefined,
): Promise<{ outcome: Outcome; collections: string[] }> {
  const butler = await steps.butler();
  const settings = mapSettings("calibrate", map);
  if (plan.science.some(({ bayer, cube }) => bayer || cube)) settings.push("stack:colors=true");
  const run = async (labels: readonly string[], frames: readonly RawFrame[], calibrations: string[]): Promise<void> => {
    const instruments = frames.map(({ instrument }) => instrument);
    const selected = plan.frames.filter(
      ({ type, instrument }) => type === "science" && instruments.includes(instrument),
    );
    const clause = `${isIn("instrument", instruments)} AND exposure.observation_type = 'science'`;
    const inputs = [RAW_RUN, ...calibrations];
    await dropOldInputs(steps, STACKS, inputs);
    await steps.runPipeline({
      pipeline: shippedPipeline("stack") + (labels === STACK_LABELS ? "" : `#${labels.join(",")}`),
      inputs,
      output: STACKS,
      where: narrowed(clause, selected, frames),
      config: settings.filter((setting) => labels.includes(setting.split(":")[0]!)),
    });
  };
  await hideUnneededGrids(steps, plan);
  const batches = batchesOf(plan.science, masters);
  const collections: string[] = [];
  for (const [n, batch] of batches.entries()) {
    const calibrations = await certify(steps, batch, n + 1, masters);
    collections.push(...calibrations);
    await run(batches.length === 1 ? STACK_LABELS : ["calibrate"], batch.frames, calibrations);
  }
  if (batches.length > 1) {
    const { frames, current } = await readCalibrated(butler, plan);
    await hideOutdated(steps, STACKS, ["calibrated_image"], current);
    if (frames.length > 0) await run(STACK_LABELS.slice(1), plan.science, []);
  }
  const outcome = await readOutcome(butler, plan);
  await hideOutdated(steps, STACKS, [...FRAME_RESULTS, ...STACK_RESULTS], outcome.current);
  return { outcome, collections };
}

/** Gives each further field of a target a group of its own, such as `M31-2`, in the order of their first frames. */
export async function separateFields(butler: Butler, plan: ReductionPlan, { otherFields }: Outcome): Promise<string[]> {
  const records = new Map(
    (await rawsIn(butler, RAW_RUN)).map(({ dataId }) => [Number(dataId.get("exposure")), dataId.record("exposure")!]),
  );
  const taken = new Set(plan.science.map(({ target }) => target.toLowerCase()));
  const lines: string[] = [];
  const moves = otherFields
    .toSorted(([a], [b]) => Number(a!.start - b!.start) || a!.exposure - b!.exposure)
    .flatMap((frames) => {
      const target = String(records.get(frames[0]!.exposure)!.target_name);
      let group = target;
      for (let n = 2; taken.has(group.toLowerCase()); n++) group = registryName(`${target}-${n}`, 64);
      taken.add(group.toLowerCase());
      const count = counted(frames.length, "frame shows", "frames show");
      lines.push(`Of those named ${target}, ${count} another field, which is stacked as ${group}.`);
      return frames.map(({ exposure }) => [records.get(exposure)!, group] as const);
    });
  await regroup(butler, moves);
  return lines;
}

import type { Butler } from "@skybutler/daf-butler";
import type { CalibrationSteps } from "../calibration/calibrate.ts";
import type { LeftOutFrame } from "../calibration/masters.ts";
import type { Alignment } from "../stacking/align.ts";
import { AlignmentTable, ReductionReport, registerAnalysisTools } from "../storage.ts";
import { newest } from "./found.ts";
import { cameraClause, literal, type RawFrame, type ReductionPlan, STACKS } from "./plan.ts";

export interface StackOutcome {
  /** The name of its files, without the extension. */
  readonly name: string;
  /** The query that selects it. */
  readonly where: string;
  /** The frames in it, with what was done to each. The first gives the grid. */
  readonly frames: readonly (RawFrame & { readonly steps: CalibrationSteps })[];
  readonly alignment: Alignment;
}

/** What a reduction made, as the repository holds it. */
export interface Outcome {
  readonly stacks: readonly StackOutcome[];
  readonly leftOut: readonly LeftOutFrame[];
  /** A template that gives exactly these stacks their names, if there is one. */
  readonly template: string | undefined;
}

const safe = (text: string): string => text.replace(/[ <>:"\\|?*/]/g, "_");
const plainName = ({ target, filter }: RawFrame): string => `stack-${safe(target)}-${safe(filter)}`;

/** The deepest stack of a target and band gets the plain name; those from other cameras or binnings a longer one. */
function nameStacks(stacks: readonly Omit<StackOutcome, "name">[], ignoreCase: boolean): StackOutcome[] {
  const seconds = ({ frames }: (typeof stacks)[number]): number =>
    frames.reduce((sum, frame) => sum + frame.seconds, 0);
  const taken = new Set<string>();
  const named = stacks
    .toSorted((a, b) => seconds(b) - seconds(a))
    .map((stack) => {
      const frame = stack.frames[0]!;
      const key = (name: string): string => (ignoreCase ? name.toLowerCase() : name);
      const base = plainName(frame);
      const choices = [base, `${base}-${frame.format}`, `${base}-${frame.format}-${frame.instrument}`];
      const name = choices.find((choice) => !taken.has(key(choice))) ?? `${choices[2]}-${taken.size}`;
      taken.add(key(name));
      return { ...stack, name };
    });
  return named.sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** Gathers the stacks of a finished reduction, and every frame that a task left out. */
export async function readOutcome(butler: Butler, plan: ReductionPlan): Promise<Outcome> {
  registerAnalysisTools();
  const leftOut = [...plan.unneeded];
  for (const { type, collection, sets } of plan.masters) {
    const reports = await newest(butler, `${type}_report`, collection);
    for (const ref of sets.flatMap((set) => reports.of(set[0]!) ?? []))
      leftOut.push(...(await butler.get(ref, { storageClass: ReductionReport })).leftOut);
  }
  const reports = await newest(butler, "calibration_report", STACKS);
  const alignments = await newest(butler, "alignment", STACKS);
  const pictures = await newest(butler, "stack_preview", STACKS);
  const found = [];
  for (const set of plan.stacks) {
    const calibrated = new Map<number, StackOutcome["frames"][number]>();
    for (const frame of set) {
      const ref = reports.of(frame);
      const report = ref && (await butler.get(ref, { storageClass: ReductionReport }));
      leftOut.push(...(report?.leftOut ?? []));
      if (report?.steps) calibrated.set(frame.exposure, { ...frame, steps: report.steps });
    }
    const first = set[0]!;
    const ref = alignments.of(first);
    if (!ref || !pictures.of(first) || calibrated.size === 0) continue;
    const alignment = await butler.get(ref, { storageClass: AlignmentTable });
    leftOut.push(...alignment.leftOut);
    const where = `${cameraClause(first)} AND group = ${literal(first.target)} AND physical_filter = ${literal(first.filter)}`;
    found.push({
      where,
      alignment,
      frames: alignment.frames.flatMap(({ exposure }) => calibrated.get(exposure) ?? []),
    });
  }
  // Sloan r and Cousins R would share a file where names ignore case.
  const stacks = nameStacks(
    found.filter(({ frames }) => frames.length > 0),
    process.platform !== "linux",
  );
  const regular = pictures.size === stacks.length && stacks.every(({ name, frames }) => name === plainName(frames[0]!));
  return { stacks, leftOut, template: regular ? "stack-{group}-{band}" : undefined };
}

// Makes the masters of a plan, each from the earlier ones that fit it.
import type { LeftOutFrame } from "../calibration/masters.ts";
import { masterPartCount } from "../calibration/parts.ts";
import type { HeaderMap } from "../frames/header-map.ts";
import { RAW_RUN } from "../ingest/notes.ts";
import { ReductionReport } from "../storage/index.ts";
import { shippedPipeline } from "../workflow/shipped.ts";
import type { Steps } from "../workflow/steps.ts";
import { dropOldInputs, hideOutdated } from "./chains.ts";
import { chooseMaster, type Master } from "./choose.ts";
import { cameraOf, MASTER_TYPES, type MasterSet, type MasterType, type ReductionPlan, setsBy } from "./plan.ts";
import { anyOf, cameraClause, isIn, narrowed, newest } from "./queries.ts";

/** The labels of the shipped pipelines' tasks. */
export const MASTER_LABELS: Readonly<Record<MasterType, string>> = {
  bias: "masterBias",
  dark: "masterDark",
  flat_dark: "masterFlatDark",
  flat: "masterFlat",
};

const NEEDS: Readonly<Record<MasterType, readonly MasterType[]>> = {
  bias: [],
  dark: ["bias"],
  flat_dark: ["bias"],
  flat: ["bias", "dark", "flat_dark"],
};

/** The masters that one run of a pipeline makes. */
interface MasterRun {
  readonly collection: string;
  readonly inputs: readonly string[];
  readonly sets: MasterSet[];
}

export interface MadeMasters {
  readonly masters: readonly Master[];
  readonly collections: readonly string[];
  readonly leftOut: readonly LeftOutFrame[];
}

/** What a header map says to a task that reads raw frames, as its settings. */
export function mapSettings(label: string, map: HeaderMap | undefined): string[] {
  const values = {
    dataSection: map?.dataSection,
    overscanSection: map?.overscanSection,
    ignoreSettings: map?.ignoreSettings.length ? JSON.stringify(map.ignoreSettings) : undefined,
    saturation: map?.saturation,
  };
  return Object.entries(values).flatMap(([field, value]) => (value === undefined ? [] : `${label}:${field}=${value}`));
}

/** A run holds one master for each camera and filter, and has one list of inputs. So a night may need several. */
function runsOf(type: MasterType, sets: readonly MasterSet[], earlier: readonly Master[]): MasterRun[] {
  const placeOf = ({ typical }: MasterSet): string => `${cameraOf(typical)} ${typical.filter}`;
  return setsBy(sets, ({ typical }) => typical.night).flatMap((own) => {
    const runs: MasterRun[] = [];
    for (const set of own) {
      const chosen = NEEDS[type].flatMap((need) => chooseMaster(earlier, need, set.typical)?.collection ?? []);
      const inputs = [RAW_RUN, ...chosen];
      const run = runs.find(
        (other) => `${other.inputs}` === `${inputs}` && !other.sets.some((taken) => placeOf(taken) === placeOf(set)),
      );
      const collection = `masters/${type}/${set.typical.night}${runs.length > 0 ? `-${runs.length + 1}` : ""}`;
      if (run) run.sets.push(set);
      else runs.push({ collection, inputs, sets: [set] });
    }
    return runs;
  });
}

function whereOf({ sets }: MasterRun, plan: ReductionPlan): string {
  const byCamera = setsBy(
    sets.flatMap(({ frames }) => frames),
    cameraOf,
  );
  const clauses = byCamera.map((frames) => {
    const first = frames[0]!;
    const [types, filters] = [frames.map(({ type }) => type), frames.map(({ filter }) => filter)];
    const parts = [cameraClause(first), `day_obs = ${first.night}`, isIn("exposure.observation_type", types)];
    if (first.type === "flat") parts.push(isIn("physical_filter", filters));
    const selected = plan.frames.filter(
      (frame) =>
        frame.night === first.night &&
        cameraOf(frame) === cameraOf(first) &&
        types.includes(frame.type) &&
        (frame.type !== "flat" || filters.includes(frame.filter)),
    );
    return narrowed(parts.join(" AND "), selected, frames);
  });
  return anyOf(clauses);
}

export async function makeMasters(steps: Steps, plan: ReductionPlan, map: HeaderMap | undefined): Promise<MadeMasters> {
  const butler = await steps.butler();
  const [masters, collections, leftOut]: [Master[], string[], LeftOutFrame[]] = [[], [], []];
  for (const type of MASTER_TYPES) {
    const sets = plan.needed.filter((set) => set.type === type);
    for (const run of runsOf(type, sets, masters)) {
      const { collection, inputs } = run;
      await dropOldInputs(steps, collection, inputs);
      const label = MASTER_LABELS[type];
      const hasParts = run.sets.some(({ frames, typical }) => masterPartCount(frames.length, typical.format) > 1);
      const config = (hasParts ? [label, `${label}Parts`] : [label]).flatMap((own) => mapSettings(own, map));
      await steps.runPipeline({
        pipeline: shippedPipeline(type) + (hasParts ? "" : `#${label}`),
        inputs,
        output: collection,
        where: whereOf(run, plan),
        config,
      });
      const masterOf = await newest(butler, type, collection);
      const reportOf = await newest(butler, `${type}_report`, collection);
      const current = [];
      for (const set of run.sets) {
        const [ref, reportRef] = [masterOf(set.typical), reportOf(set.typical)!];
        const report = await butler.get(reportRef, { storageClass: ReductionReport });
        leftOut.push(...report.leftOut);
        current.push(reportRef);
        if (!ref || report.used.length === 0) continue;
        current.push(ref);
        masters.push({
          ...set,
          frames: set.frames.filter(({ exposure }) => report.used.includes(exposure)),
          ref,
          collection,
        });
      }
      await hideOutdated(steps, collection, [type, `${type}_report`], current);
      collections.push(collection);
    }
  }
  return { masters, collections, leftOut };
}

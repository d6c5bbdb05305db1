import type { OptionNames } from "@skybutler/daf-butler/internal";
import { EXECUTION_OPTIONS } from "../scheduler/options.ts";
import { COLLECTION_OPTIONS } from "./collections.ts";
import type { RunOptions } from "./execute-run.ts";
import type { PlanOptions } from "./prepare-run.ts";

/** `prepareRun` and `executeRun` each accept the other's options, so that one object can be given to both. */
export const RUN_OPTIONS: OptionNames<PlanOptions & RunOptions> = {
  ...COLLECTION_OPTIONS,
  ...EXECUTION_OPTIONS,
  plan: true,
  command: true,
  resume: true,
  reuse: true,
  notice: true,
  registerDatasetTypes: true,
  clobberOutputs: true,
  initOnly: true,
  skipInitWrites: true,
  saveVersions: true,
  onExecuted: true,
  slurm: true,
};

import { readFileSync } from "node:fs";
import type { CommandFingerprint } from "@skybutler/ctrl-mpexec";
import { digestOf } from "@skybutler/ctrl-mpexec/internal";
import type { PipelineGraph, QuantumGraph } from "@skybutler/pipe-base";
import { option, optionGroup, type ValuesOf } from "../framework/index.ts";
import { registerDatasetTypesOption } from "../shared/options.ts";
import { coverageFlags, debuggingFlags, executionFlags } from "./execution-flags.ts";
import { pipelineFlags } from "./pipeline-flags.ts";
import { butlerFlags, planningFlags } from "./planning-flags.ts";
import { slurmFlags } from "./slurm-flags.ts";

export const runFlags = {
  ...pipelineFlags,
  ...butlerFlags,
  ...planningFlags,
  ...optionGroup("Earlier work", {
    resume: option.flag("--resume", "Finish the run that this command began, or start it if it never did."),
    reuse: option.list(
      "--reuse <collection>",
      "Skip the quanta whose results are here, from the same code, config and inputs.",
    ),
    dryRun: option.flag("--dry-run", "Print what would run and why, and write nothing."),
  }),
  ...optionGroup("Starting the run", {
    registerDatasetTypes: registerDatasetTypesOption,
    initOnly: option.flag("--init-only", "Make the run and write its plan, configs and init outputs, then stop."),
    skipInitWrites: option.flag("--skip-init-writes", "Neither write nor compare configs, versions and init outputs."),
    noVersions: option.flag("--no-versions", "Neither write nor compare software versions."),
  }),
  ...executionFlags,
  ...optionGroup("Execution", {
    queue: option.text("--queue <url>", 'Hand the quanta to "pipetask worker"s through this Redis, as redis://HOST.'),
    graphFixup: option.text("--graph-fixup <file#export>", "Code that orders quanta beyond what their datasets need."),
  }),
  ...slurmFlags,
  ...optionGroup("Slurm", {
    detach: option.flag("--detach", "Submit the campaign and return. It goes on to its end without this command."),
  }),
  ...debuggingFlags,
  ...coverageFlags,
};

export type RunFlags = ValuesOf<typeof runFlags>;

function fileDigest(path: string): string {
  try {
    return digestOf(readFileSync(path));
  } catch {
    // It is a URL, or else planning says what is wrong with it.
    return path;
  }
}

/** What decides a command's plan. Task code is compared apart, since that is done even when no pipeline is given. */
export function fingerprint(
  flags: RunFlags,
  source: { graph?: QuantumGraph; pipeline?: PipelineGraph },
): CommandFingerprint {
  const tasks = [...(source.pipeline?.tasks.values() ?? [])];
  return {
    "the graph": source.graph?.graphId ?? "",
    "--qgraph-node-id": flags.qgraphNodeId.length > 0 ? digestOf(flags.qgraphNodeId.toSorted().join()) : "",
    ...Object.fromEntries(
      tasks.map((task) => [`the task "${task.label}"`, digestOf(task.taskClassName + task.configText)]),
    ),
    "--extend-run": String(flags.extendRun),
    "--replace-run": String(flags.replaceRun),
    "--input": flags.input.join(),
    "--data-query": flags.dataQuery ?? "",
    "--skip-existing-in": flags.skipExistingIn.join(),
    "--accept-older-outputs": flags.acceptOlderOutputs ? "true" : "",
    "--reuse": flags.reuse.join(),
    "--data-id-table": flags.dataIdTable.map(fileDigest).join(),
    "--retained-dataset-types": flags.retainedDatasetTypes === undefined ? "" : fileDigest(flags.retainedDatasetTypes),
    "--dataset-query-constraint": String(flags.datasetQueryConstraint ?? "all"),
    "--prune-unanchored-quanta": Object.values(flags.pruneUnanchoredQuanta ?? {}).join(":"),
  };
}

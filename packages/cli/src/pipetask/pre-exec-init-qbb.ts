import { initBatch } from "@skybutler/ctrl-mpexec";
import { defineCommand } from "../framework/index.ts";
import { batchArguments, batchFlags } from "./batch-flags.ts";
import { unusedCoverageFlags } from "./execution-flags.ts";
import { loadGraph } from "./planning.ts";

export default defineCommand({
  description:
    "Write the configs, software versions and init outputs of a graph without opening the registry, once before any " +
    "run-qbb job. Those that exist already are compared.",
  examples: ["pipetask pre-exec-init-qbb repo plan.qg"],
  arguments: batchArguments,
  options: { ...batchFlags, ...unusedCoverageFlags },
  async run(flags, context): Promise<void> {
    const graph = await loadGraph(flags, context);
    await initBatch(graph, flags.repo, { configSearchPaths: flags.configSearchPath });
  },
});

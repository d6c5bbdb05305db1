import { LocalPool, runBatch } from "@skybutler/ctrl-mpexec";
import { QuantumGraph } from "@skybutler/pipe-base";
import { taskLanguageOf } from "@skybutler/pipe-base/internal";
import { defineCommand, option } from "../framework/index.ts";
import { batchArguments, batchFlags } from "./batch-flags.ts";
import { coverageFlags, debuggingFlags, executionFlags, executionOptions, poolOptions } from "./execution-flags.ts";
import { loadGraph } from "./planning.ts";
import { graphFileFlags } from "./planning-flags.ts";
import { supervise } from "./supervise.ts";

export default defineCommand({
  description:
    "Execute a graph, or some of its quanta, without opening the registry, as a job of a batch system. Finished quanta " +
    'are kept and partial outputs replaced, so it can be run again. "butler transfer-from-graph" registers the results.',
  examples: ["pipetask run-qbb repo plan.qg -j 8"],
  arguments: batchArguments,
  options: {
    ...batchFlags,
    qgraphNodeId: graphFileFlags.qgraphNodeId,
    noExistingOutputs: option.flag("--no-existing-outputs", "Do not look for the outputs of earlier jobs first."),
    ...executionFlags,
    ...debuggingFlags,
    ...coverageFlags,
  },
  async run(flags, context): Promise<number> {
    const pool = new LocalPool(poolOptions(flags, context));
    try {
      if (!flags.pdb) pool.warmUp();
      const started = performance.now();
      const graph = await loadGraph(flags, context);
      const tasks = [...graph.pipelineGraph.tasks.values()];
      const python = tasks.filter(
        (task) => graph.getNumberOfQuantaForTask(task.label) > 0 && taskLanguageOf(task) === "python",
      );
      if (python.length > 0) pool.warmUpPython(python.map(({ taskClassName }) => taskClassName));
      const options = {
        ...executionOptions(flags, context),
        transport: pool,
        configSearchPaths: flags.configSearchPath,
        assumeNoExistingOutputs: flags.noExistingOutputs,
        wholeGraph: flags.qgraphNodeId.length > 0 ? () => QuantumGraph.loadUri(flags.qgraph) : undefined,
        jobMetadata: { qg_read_time: (performance.now() - started) / 1000, qg_size: graph.size },
      };
      const again = context.commandLine.filter((word) => word !== "--no-existing-outputs");
      return await supervise(flags, context, again, (watch) => runBatch(graph, flags.repo, { ...options, ...watch }));
    } finally {
      await pool.close();
    }
  },
});

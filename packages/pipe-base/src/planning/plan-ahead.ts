// Plans a pipeline while Python is still importing its tasks. `earlier-answers.ts` explains why that is safe.
import { setImmediate } from "node:timers/promises";
import { writeFileAtomically } from "@skybutler/daf-butler/internal";
import { graphChunks } from "../graphs/files/write.ts";
import type { QuantumGraph } from "../graphs/quantum-graph.ts";
import type { PipelineGraph } from "../pipelines/graph/pipeline-graph.ts";
import { graphOf, type Pipeline } from "../pipelines/pipeline.ts";
import { isPythonClass } from "../runtimes/language.ts";

/** A pipeline's tasks, which may be described as they were last time and not yet as they are. */
export interface PipelineToPlan {
  readonly pipelineGraph: PipelineGraph;
  /** If true, the work may be dropped and done again, so its messages should be held back. */
  readonly isProvisional: boolean;
  /** Must be awaited before anything is shown or written. Let its error pass, which has the work done again. */
  verify(): Promise<void>;
  /** Writes a `.qg` file while Python works, and gives it its name only once `verify` has resolved. */
  save(graph: QuantumGraph, uri: string): Promise<void>;
}

/** For tasks that have been imported already. */
export function settledPipeline(pipelineGraph: PipelineGraph): PipelineToPlan {
  return { pipelineGraph, isProvisional: false, verify: async () => {}, save: (graph, uri) => graph.saveUri(uri) };
}

async function* verifiedChunks(graph: QuantumGraph, verified: Promise<void>): AsyncGenerator<Uint8Array> {
  for await (const chunk of graphChunks(graph.contents)) {
    yield chunk;
    // Requests go to Python, and its answers are read, only while the event loop turns.
    await Promise.race([verified, setImmediate()]);
  }
  await verified;
}

/**
 * Calls `plan`, which must only read, with a pipeline's tasks, and gives its result. If those were described as they
 * were last time and Python then finds them changed, it drops that result or error, and calls `onDropped` and `plan` again.
 */
export async function planAhead<T>(
  pipeline: Pipeline,
  plan: (source: PipelineToPlan) => Promise<T>,
  onDropped: () => void,
): Promise<T> {
  if (![...pipeline.tasks.values()].some(isPythonClass)) return plan(settledPipeline(await pipeline.toGraph()));
  const { EarlierAnswers } = await import("../runtimes/python/earlier-answers.ts");
  const { PlannerProcess } = await import("../runtimes/python/planner-process.ts");
  const { pythonInterpreter } = await import("../runtimes/python/process.ts");
  const earlier = await EarlierAnswers.open(JSON.stringify([pythonInterpreter(), pipeline.folder, ...pipeline.tasks]));
  const python = new PlannerProcess(earlier);
  const describe = (): Promise<PipelineGraph> => graphOf(pipeline, { python });
  const verify = (): Promise<void> => earlier.verify();
  const save = async (graph: QuantumGraph, uri: string): Promise<void> => {
    const verified = verify();
    // If the file cannot be opened, nothing else waits for this.
    verified.catch(() => {});
    await writeFileAtomically(uri, verifiedChunks(graph, verified));
  };
  try {
    if (earlier.isForecasting) {
      try {
        const result = await plan({ pipelineGraph: await describe(), isProvisional: true, verify, save });
        await verify();
        return result;
      } catch (error) {
        if (!(await earlier.stop()).wasWrong) throw error;
        onDropped();
      }
    }
    return await plan(settledPipeline(await describe()));
  } finally {
    await earlier.save();
  }
}

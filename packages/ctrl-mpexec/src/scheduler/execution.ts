import type { QuantumNode } from "@skybutler/pipe-base";
import { QuantumHasher } from "@skybutler/pipe-base/internal";
import type { Attempt } from "../protocol/jobs.ts";
import { AttemptRunner } from "./attempts.ts";
import type { ExecutionOptions } from "./options.ts";
import type { ExecutionResult } from "./outcomes.ts";
import { IN_THE_WAY, type RunSetup, RunState } from "./run-state.ts";
import { runSchedule } from "./schedule.ts";
import type { Demand, Transport } from "./transport.ts";

export interface ExecutionSetup extends RunSetup {
  /** Already opened for this graph. */
  readonly transport: Transport;
  /** For a caller that steps through the quanta. It is awaited after each success, once that is registered. */
  readonly pause?: (() => Promise<void>) | undefined;
}

/** One pass over a graph, quantum by quantum. It is the same for every transport, with a registry or without. */
export function executeGraph(setup: ExecutionSetup, options: ExecutionOptions): Promise<ExecutionResult> {
  const { graph, successors, transport, writer, pause } = setup;
  const { retries = 0, coresPerQuantum = 1, memoryPerQuantum } = options;
  const state = new RunState(setup, options);
  const { signal } = state;
  const stagingPrefix = (attempt: number): string => writer.workspace.stagingPrefix(attempt);
  const hasher = new QuantumHasher(graph);
  const runner = new AttemptRunner({ transport, butler: writer.butler, hasher, signal, stagingPrefix }, options);

  const demandOf = ({ taskNode: { traits, label } }: QuantumNode): Demand => ({
    taskLabel: label,
    language: traits.language,
    cores: traits.resources?.cores ?? coresPerQuantum,
    memory: traits.resources?.memory ?? memoryPerQuantum,
    exclusive: !traits.canMultiprocess,
  });

  async function runNode(node: QuantumNode, release: () => void): Promise<boolean> {
    if (state.isDone(node.index)) return true;
    if (state.isInTheWay(node.index)) {
      await state.fail(node, IN_THE_WAY);
      return false;
    }
    const quantum = await state.inputs.complete(node.quantum);
    const history = state.history.get(node.index) ?? [];
    const attempts: Attempt[] = [];
    state.setAttempts(node.index, attempts);
    const files = await runner.run({ node, quantum, demand: demandOf(node), retries, history, attempts });
    const { failure } = attempts.at(-1)!;
    if (failure) {
      // A job that was given up before any worker took it was no attempt.
      if (failure.kind === "cancelled" && !attempts.at(-1)!.worker) attempts.pop();
      if (failure.kind !== "cancelled") await state.fail(node, failure, files);
      return false;
    }
    if (!pause) release();
    // Lets the next job leave first, so that its worker is busy while these files are moved.
    await new Promise(setImmediate);
    await state.succeed(node, quantum, files);
    if (pause) await writer.flush().then(pause);
    return true;
  }

  return state.follow(transport.slots, () =>
    runSchedule({
      successors,
      signal,
      reserve: async (index) => (state.isDone(index) ? () => {} : transport.reserve(demandOf(graph.node(index)))),
      run: (index, release) =>
        runNode(graph.node(index), release).catch((error) => {
          state.halt("error", error);
          return false;
        }),
      blocked: (index, failure) => state.block(index, failure),
    }),
  );
}

import type { Butler } from "@skybutler/daf-butler";
import type { QuantumGraph } from "@skybutler/pipe-base";
import { ResumeError } from "../errors.ts";
import { type CollectionOptions, collectionType, outputChain } from "./collections.ts";
import { type CommandFingerprint, commandDifferences, loadPlan } from "./stored-plan.ts";

/** A run to finish. Without a plan, one has to be made again. */
export interface Resumable {
  readonly run: string;
  readonly plan: QuantumGraph | undefined;
}

/**
 * The run that a command began, or `undefined` if it never did. With no `command`, any stored plan will do.
 * @throws ResumeError if the run that was named belongs to another command.
 */
export async function findResumable(
  butler: Butler,
  options: CollectionOptions,
  command: CommandFingerprint | undefined,
  notice: (message: string) => void,
): Promise<Resumable | undefined> {
  const { output, outputRun, extendRun } = options;
  const run = outputRun ?? (await outputChain(butler, output))?.[0];
  if (run === undefined || (await collectionType(butler, run)) !== "RUN") return undefined;
  const plan = await loadPlan(butler, run);
  if (!plan) {
    if (outputRun || extendRun) return { run, plan };
    // A kill between making a run and storing its plan leaves it empty.
    const { datasetTypes } = await butler.registry.getCollectionSummary(run);
    return run.startsWith(`${output}/`) && [...datasetTypes].length === 0 ? { run, plan } : undefined;
  }
  const differences = command ? commandDifferences(plan, command).join(", ") : "";
  if (!differences) return { run, plan };
  if (extendRun) return { run, plan: undefined };
  const problem = `The run "${run}" was begun by a command that differs in ${differences}`;
  if (!outputRun) {
    notice(`${problem}, so this one starts a new run.`);
    return undefined;
  }
  throw new ResumeError(
    `${problem}. To finish it as it was planned, give only the repository, the output and --resume. ` +
      `To go on with the changes, write to a new run with --reuse ${run}.`,
  );
}

import { ButlerError } from "@skybutler/daf-butler";

/** What is to blame for a plan without quanta, and what to try. Each is one line. */
export interface Diagnosis {
  readonly cause: string;
  readonly advice: string;
  /** True if nothing is wrong: all the work has been done before. */
  readonly isAllDone?: boolean;
}

export function formatDiagnosis({ cause, advice }: Diagnosis): string {
  return `Cause: ${cause}\nTry: ${advice}`;
}

/** A pipeline that cannot be planned as asked. */
export class QuantumGraphBuilderError extends ButlerError {
  override readonly name: string = "QuantumGraphBuilderError";
  readonly code: string = "CANNOT_PLAN";
}

/** An output that the output run already holds, with neither skipping nor clobbering allowed. */
export class OutputExistsError extends QuantumGraphBuilderError {
  override readonly name = "OutputExistsError";
  override readonly code = "OUTPUT_EXISTS";
}

/** A planning failure that knows its cause. The message ends with the `Cause:` and `Try:` lines. */
export abstract class DiagnosedError extends QuantumGraphBuilderError {
  constructor(
    headline: string,
    readonly diagnosis: Diagnosis,
  ) {
    super(`${headline}\n${formatDiagnosis(diagnosis)}`);
  }
}

/** A quantum that has its ordinary inputs but lacks a prerequisite, such as a calibration. */
export class PrerequisiteMissingError extends DiagnosedError {
  override readonly name = "PrerequisiteMissingError";
  override readonly code = "PREREQUISITE_MISSING";
}

/** A dataset that a task needs in order to be constructed. */
export class InitInputMissingError extends DiagnosedError {
  override readonly name = "InitInputMissingError";
  override readonly code = "INIT_INPUT_MISSING";
}

/** An input that would come from an older run, because a newer one failed to make it anew. */
export class SupersededInputError extends DiagnosedError {
  override readonly name = "SupersededInputError";
  override readonly code = "SUPERSEDED_INPUT";
}

/** For callers to whom a plan without quanta is a failure; builders return the empty graph. */
export class EmptyGraphError extends DiagnosedError {
  override readonly name = "EmptyGraphError";
  override readonly code = "EMPTY_GRAPH";

  constructor(diagnosis: Diagnosis) {
    super("The graph has no quanta.", diagnosis);
  }
}

/** Joins causes that would each have been enough. */
export function mergeDiagnoses(all: readonly Diagnosis[]): Diagnosis {
  const distinct = [...new Map(all.map((diagnosis) => [diagnosis.cause, diagnosis])).values()];
  const join = (texts: string[]): string => [...new Set(texts)].reduce((a, b) => `${a.replace(/\.$/, "")}; also, ${b}`);
  return {
    cause: join(distinct.map(({ cause }) => cause)),
    advice: join(distinct.map(({ advice }) => advice)),
    isAllDone: all.every(({ isAllDone }) => isAllDone),
  };
}

import { ButlerError } from "@skybutler/daf-butler";

/** A task whose declaration, or whose use of its connections, cannot be right. */
export class TaskDefinitionError extends ButlerError {
  override readonly name = "TaskDefinitionError";
  readonly code = "INVALID_TASK";
}

/** A task or instrument class that cannot be found or imported. */
export class TaskLoadError extends ButlerError {
  override readonly name: string = "TaskLoadError";
  readonly code: string = "TASK_NOT_LOADED";
}

/** A Python class name that no alias file maps to a class of ours. */
export class MissingAliasError extends TaskLoadError {
  override readonly name = "MissingAliasError";
  override readonly code = "MISSING_ALIAS";
}

/** No interpreter that can run Python tasks: it is absent, too old, lacks `lsst.pipe.base`, or has died. */
export class PythonUnavailableError extends TaskLoadError {
  override readonly name = "PythonUnavailableError";
  override readonly code = "PYTHON_UNAVAILABLE";
}

/** An exception in the code of a Python task or instrument. Its `cause` has Python's traceback as its stack. */
export class PythonTaskError extends ButlerError {
  override readonly name = "PythonTaskError";
  readonly code = "PYTHON_TASK_ERROR";
}

/** Several datasets for a connection that is not `multiple`. */
export class ScalarError extends ButlerError {
  override readonly name = "ScalarError";
  readonly code = "TOO_MANY_DATASETS";
}

export function tooManyDatasets(quantum: string, connection: string, datasetType: string, count: number): ScalarError {
  return new ScalarError(
    `${quantum} has ${count} "${datasetType}" datasets, but its connection "${connection}" takes one. ` +
      "Make it multiple, or check its dimensions.",
  );
}

/** Fewer datasets for a prerequisite input than its `minimum`. */
export class MissingPrerequisiteError extends ButlerError {
  override readonly name = "MissingPrerequisiteError";
  readonly code = "MISSING_PREREQUISITE";
}

/** A read or write of a dataset that is not part of the quantum. */
export class NotInQuantumError extends ButlerError {
  override readonly name = "NotInQuantumError";
  readonly code = "NOT_IN_QUANTUM";
}

/** A key that a `TaskMetadata` lacks, or a value that it cannot hold. */
export class MetadataError extends ButlerError {
  override readonly name = "MetadataError";
  readonly code = "INVALID_METADATA";
}

/** A file of a task was edited while the task was running, so its results belong to neither version. */
export class TaskCodeChangedError extends ButlerError {
  override readonly name = "TaskCodeChangedError";
  readonly code = "TASK_CODE_CHANGED";
  constructor(file: string) {
    super(`${file} changed while the task was running. Run the command again with --resume.`);
  }
}

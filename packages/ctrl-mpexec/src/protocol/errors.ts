import { ButlerError } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";

/** Another command is writing to the output run. */
export class RunLockedError extends ButlerError {
  override readonly name = "RunLockedError";
  readonly code = "RUN_LOCKED";
  constructor(
    readonly run: string,
    holder: string,
  ) {
    super(`The run "${run}" is held by another command (${holder}). Wait for it to end, or choose another output run.`);
  }
}

const REMEDIES: Readonly<Record<string, string>> = {
  ENOSPC: "The disk is full: free some space",
  SQLITE_FULL: "The disk is full: free some space",
  EDQUOT: "The disk quota is used up: free some space",
  EFBIG: "The file is larger than this system allows: raise the limit",
  EACCES: "The folder is not writable: correct its permissions",
  EPERM: "The folder is not writable: correct its permissions",
  EROFS: "The file system is read-only: mount it for writing",
};

/** What to do about a full or unwritable disk, if that is what caused `error`. */
export function storageRemedy(error: unknown): string | undefined {
  for (let cause = error, depth = 0; cause instanceof Error && depth < 8; cause = cause.cause, depth++) {
    const code = (cause as NodeJS.ErrnoException).code;
    if (code !== undefined && Object.hasOwn(REMEDIES, code)) return REMEDIES[code];
  }
  return undefined;
}

/** The repository did not accept a write. What was recorded before it is intact. */
export class WriteFailedError extends ButlerError {
  override readonly name = "WriteFailedError";
  readonly code = "WRITE_FAILED";
  constructor(what: string, cause: unknown) {
    const reason = messageOf(cause).replace(/\.$/, "");
    super(`Could not write ${what}: ${reason}. ${storageRemedy(cause) ?? "Remove the cause"}, then resume.`, { cause });
  }
}

/** The output collections that were asked for do not agree with the repository or with one another. */
export class OutputCollectionError extends ButlerError {
  override readonly name = "OutputCollectionError";
  readonly code = "OUTPUT_COLLECTION";
}

/** A run cannot be continued by this command. */
export class ResumeError extends ButlerError {
  override readonly name = "ResumeError";
  readonly code = "CANNOT_RESUME";
}

/** The queue's server cannot be used. */
export class QueueError extends ButlerError {
  override readonly name = "QueueError";
  readonly code = "QUEUE";
}

/** Slurm cannot be used, has refused a job, or holds a campaign that is in the way. */
export class BatchSystemError extends ButlerError {
  override readonly name = "BatchSystemError";
  readonly code = "BATCH_SYSTEM";
}

/** A worker process could not get as far as taking a quantum. */
export class WorkerStartError extends ButlerError {
  override readonly name = "WorkerStartError";
  readonly code = "WORKER_START";
}

/** A quantum of a `SimplePipelineExecutor` failed, other than by an error that its task threw in this process. */
export class QuantumFailedError extends ButlerError {
  override readonly name = "QuantumFailedError";
  readonly code = "QUANTUM_FAILED";
  constructor(quantum: string, { className, message }: { readonly className: string; readonly message: string }) {
    super(`${quantum} failed with ${className}: ${message}`);
  }
}

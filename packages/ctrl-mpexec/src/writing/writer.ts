import type { DatasetRef, DatastoreRecord, LimitedButler, Quantum } from "@skybutler/daf-butler";
import type { StagedFile } from "../protocol/jobs.ts";
import type { Workspace } from "./workspace.ts";

/** The one party in a run that puts files in their places, registers them, or deletes anything. */
export interface OutputWriter {
  /** For reading what exists. */
  readonly butler: LimitedButler;
  /** Whether records are best fetched all at once. */
  readonly hasRegistry: boolean;
  /** Told of a failure that no call is waiting for. */
  onError: (error: unknown) => void;
  /** Where workers put the files that it is to take. */
  readonly workspace: Workspace;
  /** Takes the files of one attempt, and gives their records. Readers may use them at once. `success` is a node's index. */
  accept(success: number | undefined, quantum: Quantum, files: readonly StagedFile[]): Promise<DatastoreRecord[]>;
  remove(refs: readonly DatasetRef[]): Promise<void>;
  /** Makes all that was accepted permanent. */
  flush(): Promise<void>;
  /** The successes that were accepted and are not permanent. */
  unrecorded(): readonly number[];
}

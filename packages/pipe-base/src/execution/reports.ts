import type { DataIdValue } from "@skybutler/daf-butler";
import { messageOf, withoutSecrets } from "@skybutler/daf-butler/internal";

/** How a quantum or a whole graph ended. A quantum is `skipped` when one that it needs failed. */
export type ExecutionStatus = "success" | "failure" | "timeout" | "skipped";

export interface ExceptionInfo {
  readonly className: string;
  readonly message: string;
}

/** One quantum's entry in a `--summary` file. */
export interface QuantumReport {
  readonly status: ExecutionStatus;
  readonly dataId: Readonly<Record<string, DataIdValue>>;
  readonly taskLabel: string;
  readonly exitCode?: number | undefined;
  readonly exceptionInfo?: ExceptionInfo | undefined;
  readonly quantumId?: string | undefined;
}

/** Names anything that was thrown. */
export function exceptionInfoOf(error: unknown): ExceptionInfo {
  if (!(error instanceof Error)) return { className: typeof error, message: withoutSecrets(messageOf(error)) };
  return {
    className: error.name === "Error" ? error.constructor.name || "Error" : error.name,
    message: withoutSecrets(String(error.message)),
  };
}

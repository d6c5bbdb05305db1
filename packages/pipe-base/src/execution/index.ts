export { describeCaveats, QuantumSuccessCaveats } from "./caveats.ts";
export { ExistingOutputsError } from "./errors.ts";
export type {
  QuantumExecutionResult,
  QuantumOptions,
  SingleQuantumExecutorOptions,
  TaskFactory,
} from "./executor-options.ts";
export { InputDigests } from "./input-digests.ts";
export { codeDigestOf, type InputFiles, QUANTUM_HASH_KEY, type QuantumChange, QuantumHasher } from "./quantum-hash.ts";
export { attemptsInLog, type EarlierAttempt, EXECUTOR_LOGGER } from "./quantum-log.ts";
export { type ExceptionInfo, type ExecutionStatus, exceptionInfoOf, type QuantumReport } from "./reports.ts";
export { SingleQuantumExecutor } from "./single-quantum-executor.ts";
export type { MemoryProbe } from "./usage.ts";

// What our other packages need and users do not. Nothing here is promised to stay.

export { describeCaveats } from "./execution/caveats.ts";
export { InputDigests } from "./execution/input-digests.ts";
export { codeDigestOf, type InputFiles, type QuantumChange, QuantumHasher } from "./execution/quantum-hash.ts";
export { attemptsInLog, EXECUTOR_LOGGER } from "./execution/quantum-log.ts";
export { exceptionInfoOf } from "./execution/reports.ts";
export { formatLocation } from "./model/errors/configs.ts";
export { isRepeatableQuantumError } from "./model/errors/outcomes.ts";
export { formatDiagnosis } from "./planning/context/errors.ts";
export { type PipelineToPlan, planAhead, settledPipeline } from "./planning/plan-ahead.ts";
export { failureCause } from "./provenance/failure-cause.ts";
export { ENDINGS } from "./provenance/files/status.ts";
export { FINDINGS_KEY } from "./provenance/findings.ts";
export {
  FINAL_PROVENANCE,
  isPlanRecorded,
  provenanceType,
  RECORDED_PROVENANCE,
  STORED_PLAN,
  storeProvenance,
} from "./provenance/reading/stored.ts";
export { readTaskUsage, type TaskUsage } from "./provenance/reading/task-usage.ts";
export { gatherProvenance } from "./provenance/recording/gather.ts";
export { aggregateSummaries } from "./provenance/reports/campaign-summary.ts";
export { formatCampaignSummary } from "./provenance/reports/campaign-text.ts";
export { SupersededOutputs } from "./provenance/superseded.ts";
export { isPythonClass, taskLanguageOf } from "./runtimes/language.ts";
export { preloadTaskRuntime } from "./runtimes/preload.ts";
export { runPythonButler } from "./runtimes/python/butler-command.ts";
export { registerPythonInstrument } from "./runtimes/python/instrument.ts";
export { pythonUnusable, startPython } from "./runtimes/python/process.ts";
export { defaultPythonLabel } from "./runtimes/python/runtime.ts";
export { applyConfigText } from "./runtimes/typescript/apply-config-text.ts";
export { writeConfigText } from "./runtimes/typescript/config-text.ts";
export { importModule, loadPipelineTask } from "./runtimes/typescript/load-on-demand.ts";
export { registerBuiltinModules } from "./runtimes/typescript/loading/builtin-modules.ts";
export { limitTaskFolders } from "./runtimes/typescript/loading/task-folders.ts";
export { configWithoutSecrets, jsonWithoutSecrets } from "./support/secrets.ts";

import type { TaskMetadata } from "./metadata.ts";

/** Appends the time and this process's resource use to `<prefix>Utc`, `<prefix>CpuTime` and so on, as Python does. */
export function recordUsage(metadata: TaskMetadata, prefix: string): void {
  metadata.add(`${prefix}Utc`, new Date().toISOString().replace("Z", "000+00:00"));
  // Version 1 means that memory is in bytes.
  metadata.set("__version__", 1);
  const usage = globalThis.process?.resourceUsage?.();
  if (!usage) return;
  const figures = {
    CpuTime: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
    UserTime: usage.userCPUTime / 1e6,
    SystemTime: usage.systemCPUTime / 1e6,
    MaxResidentSetSize: usage.maxRSS * 1024,
    MinorPageFaults: usage.minorPageFault,
    MajorPageFaults: usage.majorPageFault,
    BlockInputs: usage.fsRead,
    BlockOutputs: usage.fsWrite,
    VoluntaryContextSwitches: usage.voluntaryContextSwitches,
    InvoluntaryContextSwitches: usage.involuntaryContextSwitches,
  };
  for (const [name, value] of Object.entries(figures)) metadata.add(prefix + name, value);
}

import type { TaskMetadata } from "../../model/metadata.ts";

/** The counts in Node's resource usage, by the names that they have in metadata. */
export const COUNTERS = {
  MinorPageFaults: "minorPageFault",
  MajorPageFaults: "majorPageFault",
  BlockInputs: "fsRead",
  BlockOutputs: "fsWrite",
  VoluntaryContextSwitches: "voluntaryContextSwitches",
  InvoluntaryContextSwitches: "involuntaryContextSwitches",
} as const;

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
  };
  for (const [name, value] of Object.entries(figures)) metadata.add(prefix + name, value);
  for (const [name, counter] of Object.entries(COUNTERS)) metadata.add(prefix + name, usage[counter]);
}

import { readFileSync } from "node:fs";

function statusOf(pid: number): { birth: string; hasEnded: boolean } | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    // A killed process that its parent has not yet collected still answers, as a zombie.
    return { birth: fields[19]!, hasEnded: /[ZX]/.test(fields[0]!) };
  } catch {
    return undefined;
  }
}

/** When this process started, which distinguishes it from a later one with the same id. Empty where the system does not say. */
export function processBirth(): string {
  return statusOf(process.pid)?.birth ?? "";
}

/** Whether a process of this machine still runs. `birth` is what its `processBirth` gave. */
export function isProcessAlive(pid: number, birth: string): boolean {
  const status = statusOf(pid);
  if (status) return !status.hasEnded && (birth === "" || status.birth === birth);
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

import { fileURLToPath } from "node:url";

const ENTRY = Symbol.for("skybutler.workerEntry");
const shared = globalThis as { [ENTRY]?: string };

/**
 * Names the script that local workers run. It must register whatever the program itself registers, such as storage
 * classes and built-in task modules, and then call `runWorker`. A bundled program needs one.
 */
export function setWorkerEntry(script: string | URL): void {
  shared[ENTRY] = script instanceof URL || script.startsWith("file:") ? fileURLToPath(script) : script;
}

export function workerEntry(): string {
  // The package's root is three folders up from both the sources and the build.
  return shared[ENTRY] ?? fileURLToPath(new URL("../../../dist/runs/default-worker.js", import.meta.url));
}

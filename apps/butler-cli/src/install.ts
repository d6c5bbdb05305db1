import { setWorkerEntry } from "@skybutler/ctrl-mpexec";
import { registerBuiltinModules } from "@skybutler/pipe-base/internal";

/** Registers the worker's script and the packages that tasks may import. Each program and worker calls this first. */
export function install(): void {
  setWorkerEntry(new URL("../bin/worker.js", import.meta.url));
  registerBuiltinModules({
    "@skybutler/analysis-tools": () => import("@skybutler/analysis-tools"),
    "@skybutler/analysis-tools/cutouts": () => import("@skybutler/analysis-tools/cutouts"),
    "@skybutler/analysis-tools/mosaic": () => import("@skybutler/analysis-tools/mosaic"),
    "@skybutler/analysis-tools/photometry": () => import("@skybutler/analysis-tools/photometry"),
    "@skybutler/analysis-tools/reduction": () => import("@skybutler/analysis-tools/reduction"),
    "@skybutler/analysis-tools/storage": () => import("@skybutler/analysis-tools/storage"),
    "@skybutler/cli": () => import("@skybutler/cli"),
    "@skybutler/ctrl-mpexec": () => import("@skybutler/ctrl-mpexec"),
    "@skybutler/daf-butler/geometry": () => import("@skybutler/daf-butler/geometry"),
    "@skybutler/daf-butler/server": () => import("@skybutler/daf-butler/server"),
    "@skybutler/analysis-tools/internal": () => import("@skybutler/analysis-tools/internal"),
    "@skybutler/ctrl-mpexec/internal": () => import("@skybutler/ctrl-mpexec/internal"),
    "@skybutler/daf-butler/internal": () => import("@skybutler/daf-butler/internal"),
    "@skybutler/daf-butler/server/internal": () => import("@skybutler/daf-butler/server/internal"),
    "@skybutler/pipe-base/internal": () => import("@skybutler/pipe-base/internal"),
  });
}

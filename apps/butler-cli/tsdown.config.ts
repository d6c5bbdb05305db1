import { defineConfig } from "tsdown";

export default defineConfig({
  entry: [
    "src/launch.ts",
    "src/butler.ts",
    "src/pipetask.ts",
    "src/worker.ts",
    "src/build-gather-resource-usage-qg.ts",
  ],
  platform: "node",
  // Node starts CommonJS some 40 ms sooner than modules, and only CommonJS can use precompiled code on Node 20.
  format: "cjs",
  outputOptions: { dynamicImportInCjs: false, comments: { legal: true, annotation: false, jsdoc: false } },
  // Our own tasks get the part of zod that they use; the installed copy is for users' tasks.
  deps: { alwaysBundle: [/^zod/], onlyBundle: false },
  checks: { legacyCjs: false },
  report: false,
  dts: false,
  copy: ["../../packages/analysis-tools/pipelines"],
});

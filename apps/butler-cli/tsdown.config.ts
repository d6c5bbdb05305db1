import { readFileSync } from "node:fs";
import { defineConfig, type Rolldown } from "tsdown";

const WHOLE = "?whole";

/**
 * Tasks and plugins can import our packages whole. Once an index is kept for that, everything that takes one name
 * from it loads all of it. So such imports get a copy of the index, and the original dissolves.
 */
const separateWholePackages: Rolldown.Plugin = {
  name: "separate-whole-packages",
  async resolveId(source, importer, { kind }) {
    if (kind !== "dynamic-import") return null;
    const found = await this.resolve(source, importer);
    const isOurIndex = found && /[\\/]index\.js$/.test(found.id) && !/[\\/]\.pnpm[\\/]/.test(found.id);
    return isOurIndex ? { ...found, id: found.id + WHOLE } : null;
  },
  load: (id) => (id.endsWith(WHOLE) ? readFileSync(id.slice(0, -WHOLE.length), "utf8") : null),
};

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
  plugins: [separateWholePackages],
  copy: ["../../packages/analysis-tools/pipelines"],
});

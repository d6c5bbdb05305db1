import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build, defineConfig, type Rolldown, type UserConfig } from "tsdown";
import { mergedChunks } from "./scripts/merge-chunks.ts";

const WHOLE = "?whole";

/**
 * Tasks and plugins can import our packages whole, so the bundle must keep each package's index. Code that imports one
 * name through that index would then load the whole package. Dynamic imports therefore get a copy of the index, and the
 * bundler is free to optimise the original away.
 */
const separateWholePackages: Rolldown.Plugin = {
  name: "separate-whole-packages",
  async resolveId(source, importer, { kind }) {
    if (kind !== "dynamic-import") return null;
    const found = await this.resolve(source, importer);
    const isOurIndex = found && /[\\/](index|internal)\.js$/.test(found.id) && !/[\\/]\.pnpm[\\/]/.test(found.id);
    return isOurIndex ? { ...found, id: found.id + WHOLE } : null;
  },
  load: (id) => (id.endsWith(WHOLE) ? readFileSync(id.slice(0, -WHOLE.length), "utf8") : null),
};

const LAZY_CRYPTO = "\0lazy-crypto";

/**
 * The uuid package imports node:crypto for the name-based ids that few commands make, and loading that takes as long as
 * opening a repository. In the bundle, it is loaded when the first such id is made.
 */
const lazyCrypto: Rolldown.Plugin = {
  name: "lazy-crypto",
  resolveId: {
    order: "pre",
    handler: (source, importer = "") =>
      source === "node:crypto" && /[\\/]uuid[\\/]/.test(importer) ? LAZY_CRYPTO : null,
  },
  load: (id) =>
    id === LAZY_CRYPTO ? 'export const createHash = (name) => require("node:crypto").createHash(name);' : null,
};

/**
 * The yaml package exports two builds. The one for Node reads `process.env` for every token, and is bundled whole
 * because it is CommonJS. This picks the other, which every runtime but Node gets by default.
 */
const yamlAsModules: Rolldown.Plugin = {
  name: "yaml-as-modules",
  async resolveId(source, importer) {
    if (source !== "yaml") return null;
    const manifest = (await this.resolve("yaml/package.json", importer))!.id;
    const entry = JSON.parse(readFileSync(manifest, "utf8")).exports["."].default;
    return { id: join(dirname(manifest), entry), moduleSideEffects: false };
  },
};

const settings = {
  entry: [
    "src/launch.ts",
    "src/butler.ts",
    "src/pipetask.ts",
    "src/worker.ts",
    "src/query-worker.ts",
    "src/build-gather-resource-usage-qg.ts",
  ],
  platform: "node",
  // Node starts CommonJS some 40 ms sooner than modules.
  format: "cjs",
  outputOptions: { dynamicImportInCjs: false, comments: { legal: true, annotation: false, jsdoc: false } },
  // Our own tasks get the part of zod that they use; the installed copy is for users' tasks.
  deps: { alwaysBundle: [/^zod/], onlyBundle: false },
  checks: { legacyCjs: false, ineffectiveDynamicImport: false },
  report: false,
  dts: false,
  plugins: [separateWholePackages, lazyCrypto, yamlAsModules],
} satisfies UserConfig;

export default defineConfig(async () => {
  const [trial] = await build({ ...settings, config: false, write: false, clean: false, logLevel: "error" });
  const codeSplitting = mergedChunks(trial!.chunks.filter((chunk) => chunk.type === "chunk"));
  return {
    ...settings,
    outputOptions: { ...settings.outputOptions, codeSplitting },
    inputOptions: { preserveEntrySignatures: "allow-extension" },
    copy: ["../../packages/analysis-tools/pipelines", "../../packages/pipe-base/python"],
  };
});

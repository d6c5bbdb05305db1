// Turns the pages' scripts and styles into strings in dist/, so that any bundle of this package carries them.
import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "tsdown";

const NOTICE =
  "/*! Includes Observable Plot (Copyright Observable, Inc.) and D3 (Copyright Mike Bostock), under the ISC licence: " +
  "permission to use, copy, modify, and/or distribute this software for any purpose with or without fee is hereby " +
  "granted, provided that the above copyright notice and this permission notice appear in all copies. " +
  "Includes Preact (Copyright Jason Miller), under the MIT licence: https://opensource.org/license/mit */";

/** @param {import("tsdown").InlineConfig} options */
async function bundle(options) {
  const [{ chunks }] = await build({
    config: false,
    write: false,
    clean: false,
    tsconfig: "src/pages/tsconfig.json",
    platform: "browser",
    target: "es2022",
    minify: true,
    dts: false,
    report: false,
    logLevel: "warn",
    checks: { pluginTimings: false },
    deps: { alwaysBundle: [/./], onlyBundle: false },
    ...options,
  });
  return chunks.filter(({ type }) => type === "chunk");
}

/** @param {string[]} names */
const stylesOf = (...names) => names.map((name) => readFileSync(`src/pages/${name}.css`, "utf8")).join("");

/** @param {string} name @param {Record<string, unknown>} values */
function writeModule(name, values) {
  const lines = Object.entries(values).map(([key, value]) => `export const ${key} = ${JSON.stringify(value)};\n`);
  writeFileSync(`dist/${name}.js`, lines.join(""));
}

const [report] = await bundle({ entry: { report: "src/pages/report/main.tsx" }, format: "iife" });
// Either sequence would end the element that holds the script, or change how it is parsed.
const code = report.code.replace(/<(\/script|!--)/gi, "\\x3C$1");
writeModule("report-assets", { script: `${NOTICE}\n${code}`, styles: stylesOf("parts/theme", "report/report") });

// Names that change with the content keep a host's cache from mixing two versions.
const NAMES = "assets/[name]-[hash].js";
const chunks = await bundle({
  entry: { page: "src/pages/browse/main.tsx", worker: "src/pages/browse/worker/main.ts" },
  format: "esm",
  // Only .qgraph files need it, which the page never opens, and this version of the bundler cannot take it in.
  deps: { alwaysBundle: [/./], neverBundle: ["xz-decompress"], onlyBundle: false },
  // Moving shared code into an entry makes chunks that import each other, and one then runs before what it needs.
  inputOptions: { experimental: { chunkOptimization: false } },
  outputOptions: { entryFileNames: NAMES, chunkFileNames: NAMES, comments: { legal: true } },
});
for (const { fileName, imports } of chunks) {
  const needed = new Set(imports);
  for (const name of needed)
    for (const next of chunks.find((chunk) => chunk.fileName === name)?.imports ?? []) needed.add(next);
  if (needed.has(fileName)) throw new Error(`${fileName} imports itself through other chunks, so it may fail to load.`);
}
const css = stylesOf("parts/theme", "parts/controls", "browse/browse");
const styles = `assets/styles-${createHash("sha256").update(css).digest("hex").slice(0, 8)}.css`;
const assets = {
  ...Object.fromEntries(chunks.map(({ fileName, code }) => [fileName, code])),
  [styles]: css,
  "assets/licences.txt": readFileSync("dist/THIRD-PARTY-LICENSES.txt", "utf8"),
};
writeModule("browse-assets", {
  packed: gzipSync(JSON.stringify(assets), { level: 4 }).toString("base64"),
  entries: {
    ...Object.fromEntries(chunks.flatMap((chunk) => (chunk.isEntry ? [[chunk.name, chunk.fileName]] : []))),
    styles,
  },
});

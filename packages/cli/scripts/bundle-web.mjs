// Turns the report's script and styles into strings in dist/, so that any bundle of this package carries them.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "tsdown";

const NOTICE =
  "/*! Includes Observable Plot (Copyright Observable, Inc.) and D3 (Copyright Mike Bostock), under the ISC licence: " +
  "permission to use, copy, modify, and/or distribute this software for any purpose with or without fee is hereby " +
  "granted, provided that the above copyright notice and this permission notice appear in all copies. */";

await build({
  config: false,
  entry: { report: "web/report/main.ts" },
  outDir: "dist/web",
  tsconfig: "web/tsconfig.json",
  platform: "browser",
  target: "es2022",
  format: "iife",
  minify: true,
  dts: false,
  report: false,
  logLevel: "warn",
  deps: { alwaysBundle: [/./], onlyBundle: false },
});
// Either sequence would end the element that holds the script, or change how it is parsed.
const code = readFileSync("dist/web/report.iife.js", "utf8").replace(/<(\/script|!--)/gi, "\\x3C$1");
const styles = ["web/parts/theme.css", "web/report/report.css"].map((file) => readFileSync(file, "utf8")).join("");
rmSync("dist/web", { recursive: true });
writeFileSync(
  "dist/report-assets.js",
  `export const script = ${JSON.stringify(`${NOTICE}\n${code}`)};\nexport const styles = ${JSON.stringify(styles)};\n`,
);

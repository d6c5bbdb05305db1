// @skybutler/web is not published, so this package carries a bundle of it, which the commands import as "#web/*".
import { defineConfig } from "tsdown";

export default defineConfig({
  entry: ["../web/dist/{browse,format,report}.js"],
  outDir: "dist/web",
  fixedExtension: false,
  deps: { onlyBundle: false },
  checks: { pluginTimings: false },
  report: false,
  dts: false,
});

import { defineConfig } from "tsdown";

export default defineConfig({
  entry: ["src/butler.ts", "src/pipetask.ts"],
  platform: "node",
  fixedExtension: false,
  dts: false,
});

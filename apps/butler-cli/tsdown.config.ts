import { defineConfig } from "tsdown";

export default defineConfig({
  entry: ["src/butler.ts", "src/pipetask.ts"],
  platform: "node",
  fixedExtension: false,
  dts: false,
  // Our own tasks get the part of zod that they use; the installed copy is for users' tasks.
  deps: { alwaysBundle: [/^zod/] },
});

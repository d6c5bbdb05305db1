import { serveHips } from "@skybutler/analysis-tools/mosaic";
import { argument, defineCommand } from "../framework/index.ts";
import { portOption, showUntilInterrupted } from "../shared/serving.ts";

export default defineCommand({
  description:
    "Serve exported HiPS in Aladin Lite, on this machine until interrupted, at an address with a random token. " +
    "The page asks no other host for anything. It needs the optional package aladin-lite.",
  examples: ["butler view out", "butler view out/hips/r --port 8080"],
  arguments: { folder: argument.text("FOLDER", 'The export folder of "pipetask mosaic", or one HiPS.') },
  options: { port: portOption },
  async run({ folder, port }, context) {
    const viewer = await serveHips(folder, { port });
    await showUntilInterrupted(context, viewer.surveys.join(", "), viewer);
  },
});

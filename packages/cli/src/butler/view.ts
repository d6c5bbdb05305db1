import { serveHips } from "@skybutler/analysis-tools/mosaic";
import { argument, defineCommand, option } from "../framework/index.ts";
import { untilInterrupted } from "../shared/until-interrupted.ts";

export default defineCommand({
  description:
    "Serve exported HiPS in Aladin Lite, on this machine until interrupted, at an address with a random token. " +
    "The page asks no other host for anything. It needs the optional package aladin-lite.",
  examples: ["butler view out", "butler view out/hips/r --port 8080"],
  arguments: { folder: argument.text("FOLDER", 'The export folder of "pipetask mosaic", or one HiPS.') },
  options: { port: option.integer("--port <n>", "The port; by default any free one.", { min: 0, max: 65_535 }) },
  async run({ folder, port }, context) {
    const viewer = await serveHips(folder, { port });
    await untilInterrupted(() => {
      context.print(
        `Showing ${viewer.surveys.join(", ")} at ${viewer.url}\nOpen that in a browser. Press Ctrl-C to stop.`,
      );
    });
    await viewer.close();
  },
});

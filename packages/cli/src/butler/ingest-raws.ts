import { describeIngest, RAW_RUN, rememberedHeaderMap } from "@skybutler/analysis-tools/internal";
import { ingestRaws, scanFrames } from "@skybutler/analysis-tools/reduction";
import { argument, CommandError, defineCommand, option } from "../framework/index.ts";
import { frameTransferOption, headerMapOption, printLeftOut, readHeaderMap } from "../shared/frame-options.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { withProgress } from "../shared/progress.ts";

export default defineCommand({
  description:
    "Take raw FITS frames into a repository, whatever their names and layout. Their headers give the camera, type, " +
    "target, filter and night. Frames that it has already are passed over, and unusable files are named with their cause.",
  examples: ["butler ingest-raws repo frames/", "butler ingest-raws repo 2024-03-01/ darks/ --header-map camera.yaml"],
  arguments: {
    repo: repoArgument,
    locations: argument.repeated("LOCATIONS", "Files, or folders to search.").required(),
  },
  options: {
    headerMap: headerMapOption,
    transfer: frameTransferOption,
    run: option.text("--output-run <name>", "The RUN collection for the frames.").default(RAW_RUN),
    exclude: option.repeated("--exclude <folder>", "A folder not to search."),
  },
  async run({ repo, locations, headerMap, transfer, run, exclude }, context) {
    const given = await readHeaderMap(headerMap);
    await using butler = await openButler(repo, context, { writeable: true });
    const map = given ?? (await rememberedHeaderMap(butler, run));
    if (map && !given) context.print(`Using the header map that was given before, as ${map.source.file} was then.`);
    const warnings: string[] = [];
    const scan = await withProgress(context, "Reading frames", (onProgress) =>
      scanFrames(locations, { headerMap: map, exclude, onProgress, onWarning: (message) => warnings.push(message) }),
    );
    for (const message of warnings) context.log.warning(message);
    const ingested = await ingestRaws(butler, scan, { run, transfer });
    printLeftOut(ingested.leftOut, context);
    if (ingested.added + ingested.corrected + ingested.restored + ingested.known === 0) {
      throw new CommandError(`There is no usable raw frame in ${locations.join(", ")}.`);
    }
    context.print(describeIngest(ingested, run));
  },
});

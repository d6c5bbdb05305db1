import {
  checkSize,
  coveredPixels,
  findCoadds,
  hipsBytes,
  hipsLevelFor,
  hipsTaskOf,
  levelOfPipeline,
  measureCoadds,
  planTiles,
  quantumOrderOf,
} from "@skybutler/analysis-tools/internal";
import { shippedPipeline } from "@skybutler/analysis-tools/mosaic";
import { resolveCollections } from "@skybutler/ctrl-mpexec";
import { type Butler, formatTable } from "@skybutler/daf-butler";
import { HealpixPixelization, type IndexRange, RangeSet } from "@skybutler/daf-butler/geometry";
import { counted } from "@skybutler/daf-butler/internal";
import { Pipeline, type PipelineGraph, QuantumGraph } from "@skybutler/pipe-base";
import {
  type CommandContext,
  CommandError,
  defineCommand,
  option,
  UsageError,
  type ValuesOf,
} from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { maxSizeOption } from "../shared/sky-options.ts";
import { applyAction, pipelineFlags } from "./pipeline-flags.ts";
import { butlerFlags } from "./planning-flags.ts";

function parseRange(text: string): IndexRange {
  const [, first, last = first] = /^(\d{1,15})(?:(?:\.\.|-)(\d{1,15}))?$/.exec(text.trim()) ?? [];
  if (first === undefined || Number(last) < Number(first))
    throw new UsageError(`--pixels takes numbers and ranges such as 12,40..47, not "${text}".`);
  return [Number(first), Number(last) + 1];
}

const { butlerConfig, input, output, outputRun, dataQuery, rebase } = butlerFlags;
const options = {
  ...{ butlerConfig, input, output, outputRun, dataQuery, rebase },
  pipeline: pipelineFlags.pipeline.describe("A pipeline of one HighResolutionHipsTask; by default the shipped one."),
  config: pipelineFlags.config,
  list: option.flag("--list", "Print the coarse pixels that have coadds, and plan nothing."),
  constraintOrder: option.integer(
    "--constraint-order <n>",
    "The HEALPix order of the coarse pixels; by default 5 less than that of the tiles.",
    { min: 0, max: 17 },
  ),
  pixels: option
    .list("--pixels <list>", "Plan only these coarse pixels, such as 12,40..47.")
    .map((items) => items.map(parseRange)),
  saveQgraph: option.text("-q, --save-qgraph <file>", "Where to save the graph, as a .qg file."),
  maxSize: maxSizeOption,
};

type Flags = ValuesOf<typeof options>;

/** The shipped pipeline takes its order from the pixel scale. Any pipeline then takes `-c`. */
async function hipsPipeline(flags: Flags, pixelScale: number | undefined): Promise<PipelineGraph> {
  const pipeline = await Pipeline.fromUri(flags.pipeline ?? shippedPipeline("hips"));
  if (flags.pipeline === undefined && pixelScale !== undefined)
    for (const [field, value] of Object.entries(hipsLevelFor(pixelScale)))
      pipeline.addConfigOverride("hips", field, value);
  for (const override of flags.config) applyAction(pipeline, "config", override);
  return pipeline.toGraph();
}

async function plan(flags: Flags, context: CommandContext, butler: Butler): Promise<void> {
  const { input: inputs, output, outputRun, rebase, dataQuery: where, pixels } = flags;
  const collections = flags.list ? undefined : await resolveCollections(butler, { inputs, output, outputRun, rebase });
  const inputCollections = collections?.inputCollections ?? inputs;
  const coaddType = hipsTaskOf(await hipsPipeline(flags, undefined)).inputs.get("coadds")!.parentDatasetTypeName;
  const coadds = await findCoadds(butler, inputCollections, where, coaddType);
  const { area, finest } = await measureCoadds(butler, coadds);
  const pipeline = await hipsPipeline(flags, coadds.length > 0 ? finest : undefined);
  const level = levelOfPipeline(pipeline);
  const constraintOrder = flags.constraintOrder ?? Math.max(0, level.hipsOrder - 5);
  if (!collections) {
    if (coadds.length === 0)
      throw new CommandError(`No coadd was found in ${inputs.join(", ")}. Run the coadd pipeline first.`);
    if (constraintOrder > quantumOrderOf(level.hipsOrder))
      throw new UsageError(`--constraint-order can be at most ${quantumOrderOf(level.hipsOrder)}, that of the quanta.`);
    return context.print(formatTable([`healpix${constraintOrder}`, "coadds"], coveredPixels(coadds, constraintOrder)));
  }

  const { universe } = new HealpixPixelization(constraintOrder);
  const constraintRanges = pixels.length > 0 ? new RangeSet(pixels) : universe;
  const covered = pixels.length > 0 ? coveredPixels(coadds, constraintOrder) : [];
  const share =
    covered.length > 0 ? covered.filter(([pixel]) => constraintRanges.has(pixel)).length / covered.length : 1;
  checkSize(hipsBytes(share * area, level), flags.maxSize, "Ask for less with --pixels, or with a lower hipsOrder.");
  const graph = await planTiles(
    butler,
    pipeline,
    { inputCollections, outputRun: collections.outputRun, constraintOrder, constraintRanges, where },
    { output, command: context.commandLine.join(" ") },
  );
  await graph.saveUri(flags.saveQgraph!);
  const quanta = counted(graph.size, "quantum", "quanta");
  context.print(`Planned ${quanta} for tiles of order ${level.hipsOrder}, from ${counted(coadds.length, "coadd")}.`);
}

export default defineCommand({
  description:
    "Plan the deepest HiPS tiles of some coadds, and save the graph for `pipetask run -g`. To do a survey in pieces, " +
    "list the coarse HEALPix pixels that have data, and plan a few at a time. The repository is only read.",
  examples: [
    "pipetask hips-graph -b repo -i u/me/coadds --list",
    "pipetask hips-graph -b repo -i u/me/coadds -o u/me/hips --pixels 1800..1803 -q piece.qg",
  ],
  options,
  async run(flags, context) {
    if (flags.list && flags.input.length === 0) throw new UsageError("Name the collections of the coadds with -i.");
    if (!flags.list && flags.saveQgraph === undefined)
      throw new UsageError("Say where to save the graph with -q FILE.qg, or ask for --list.");
    if (flags.saveQgraph !== undefined) QuantumGraph.checkUri(flags.saveQgraph);
    await using butler = await openButler(flags.butlerConfig, context);
    await plan(flags, context, butler);
  },
});

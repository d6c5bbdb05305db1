// Planning the tiles of some coadds: what `pipetask hips-graph` does.
import type { Butler, DatasetRef } from "@skybutler/daf-butler";
import {
  connectionsOf,
  EmptyGraphError,
  PipelineGraph,
  type PipelineTaskClass,
  type QuantumGraph,
} from "@skybutler/pipe-base";
import { openFitsImage } from "../fits/read.ts";
import { Wcs } from "../wcs/wcs.ts";
import { HighResolutionHipsQuantumGraphBuilder, type HipsBuilderOptions, hipsTaskOf } from "./builder.ts";
import { type HipsLevel, quantumOrderOf } from "./level.ts";

/** The area that some coadds span, in square arcseconds, and the size of their finest pixels. */
export async function measureCoadds(
  butler: Butler,
  refs: readonly DatasetRef[],
): Promise<{ area: number; finest: number }> {
  let [area, finest] = [0, Infinity];
  for (const ref of refs) {
    const { header, width, height } = await openFitsImage(await butler.openSource(ref));
    const { pixelScale } = new Wcs(header);
    [area, finest] = [area + width * height * pixelScale ** 2, Math.min(finest, pixelScale)];
  }
  return { area, finest };
}

/** The level that a pipeline of one HiPS task makes. */
export function levelOfPipeline(pipeline: PipelineGraph): HipsLevel {
  const { config } = connectionsOf(hipsTaskOf(pipeline));
  return { hipsOrder: Number(config.get("hipsOrder")), tileWidth: Number(config.get("tileWidth")) };
}

/**
 * A task's metadata and log have the dimensions of its quanta, so a repository can use one label for only one order.
 * Where the label is taken by another order, the task gets its own order after it, as in `hips_11`.
 */
async function withFreeLabel(butler: Butler, pipeline: PipelineGraph): Promise<PipelineGraph> {
  const task = hipsTaskOf(pipeline);
  const { config } = connectionsOf(task);
  const { hipsOrder } = levelOfPipeline(pipeline);
  const taken = await butler.registry.findDatasetType(`${task.label}_metadata`);
  if (!taken || taken.dimensions.has(`healpix${quantumOrderOf(hipsOrder)}`)) return pipeline;
  const relabelled = new PipelineGraph();
  relabelled.addTask(`${task.label}_${hipsOrder}`, config.taskClass as PipelineTaskClass, config);
  return relabelled;
}

/**
 * Builds the graph of a pipeline of one HiPS task. `record` is what the graph notes of its making.
 * @throws EmptyGraphError if no coadd is selected.
 */
export async function planTiles(
  butler: Butler,
  pipeline: PipelineGraph,
  options: HipsBuilderOptions,
  record: { readonly output: string | undefined; readonly command: string },
): Promise<QuantumGraph> {
  const labelled = await withFreeLabel(butler, pipeline);
  await labelled.resolve(butler.registry);
  const builder = new HighResolutionHipsQuantumGraphBuilder(labelled, butler, options);
  const graph = await builder.build(record);
  if (graph.size === 0) throw new EmptyGraphError((await builder.explainEmpty())!);
  return graph;
}

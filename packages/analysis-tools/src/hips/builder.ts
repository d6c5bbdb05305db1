import { type Butler, DataCoordinate, type DimensionGroup, InvalidArgumentError } from "@skybutler/daf-butler";
import { HealpixPixelization, RangeSet } from "@skybutler/daf-butler/geometry";
import {
  connectionsOf,
  type Diagnosis,
  type PipelineGraph,
  QuantumGraphBuilder,
  QuantumGraphBuilderError,
  type QuantumGraphBuilderOptions,
  QuantumGraphSkeleton,
  type TaskNode,
} from "@skybutler/pipe-base";
import { findCoadds, pixelFinder } from "./coverage.ts";
import { quantumOrderOf } from "./level.ts";
import { HighResolutionHipsTask } from "./task.ts";

export interface HipsBuilderOptions extends QuantumGraphBuilderOptions {
  /** The HEALPix order of `constraintRanges`. It must be no finer than that of the task's quanta. */
  readonly constraintOrder: number;
  /** Only quanta within these pixels, in the NEST numbering, are planned. */
  readonly constraintRanges: RangeSet;
  /** Selects among the coadds, by tract, patch or band but not by HEALPix pixel. */
  readonly where?: string | undefined;
}

/** The one task of a pipeline for this builder. */
export function hipsTaskOf({ tasks }: PipelineGraph): TaskNode {
  const isHips = (node: TaskNode): boolean =>
    node.traits.language === "typescript" &&
    connectionsOf(node).config.taskClass.defaultName === HighResolutionHipsTask.defaultName;
  const nodes = [...tasks.values()];
  if (nodes.length === 1 && isHips(nodes[0]!)) return nodes[0]!;
  const found = nodes.map(({ label, taskClassName }) => `${label} (${taskClassName})`).join(", ") || "none";
  throw new QuantumGraphBuilderError(
    `A HiPS graph needs a pipeline of exactly one task, a HighResolutionHipsTask, and this has ${found}. ` +
      'Plan other tasks with "pipetask qgraph".',
  );
}

/**
 * Plans `HighResolutionHipsTask`, which the general builder cannot: the registry relates patches to no HEALPix
 * dimension. Each quantum reads the coadds that touch its pixel and predicts the tiles that they touch.
 */
export class HighResolutionHipsQuantumGraphBuilder extends QuantumGraphBuilder {
  readonly constraintOrder: number;
  readonly constraintRanges: RangeSet;
  readonly where: string;
  readonly #hipsOrder: number;
  #coadds = 0;

  /** @throws QuantumGraphBuilderError if the pipeline has any other task. */
  constructor(pipelineGraph: PipelineGraph, butler: Butler, options: HipsBuilderOptions) {
    super(pipelineGraph, butler, options);
    const { constraintOrder, constraintRanges, where = "" } = options;
    [this.constraintOrder, this.constraintRanges, this.where] = [constraintOrder, constraintRanges, where];
    this.#hipsOrder = Number(hipsTaskOf(pipelineGraph).storedConfig.get("hipsOrder"));
    const finest = quantumOrderOf(this.#hipsOrder);
    if (constraintOrder > finest) {
      throw new InvalidArgumentError(
        `The constraint order, ${constraintOrder}, is finer than that of the quanta. Use ${finest} or less.`,
      );
    }
    const { universe } = new HealpixPixelization(constraintOrder);
    const [stray] = constraintRanges.difference(universe).ranges;
    if (stray) {
      throw new InvalidArgumentError(
        `Order ${constraintOrder} has no pixel ${stray[0]}. Its pixels run from 0 to ${universe.size - 1}.`,
      );
    }
  }

  override async processSubgraph(subgraph: PipelineGraph): Promise<QuantumGraphSkeleton> {
    const task = hipsTaskOf(subgraph);
    const skeleton = new QuantumGraphSkeleton([task.label]);
    const [coaddType, tileType] = [task.inputs.get("coadds")!, task.outputs.get("tiles")!].map(
      (edge) => subgraph.datasetTypes.get(edge.parentDatasetTypeName)!,
    );
    const [hipsOrder, order] = [this.#hipsOrder, quantumOrderOf(this.#hipsOrder)];
    const records = task.allOutputs.filter(({ parentDatasetTypeName }) => parentDatasetTypeName !== tileType!.name);
    const allowed = this.constraintRanges.refined(hipsOrder - this.constraintOrder);
    const [tilesOf, coarsePixelsOf] = [pixelFinder(hipsOrder), pixelFinder(this.constraintOrder)];
    const coadds = await findCoadds(this.butler, this.inputCollections, this.where, coaddType!.name);
    this.#coadds = coadds.length;
    // Several coadds lead to the same quantum and the same tile.
    const linked = new Set<string>();
    const isNew = (key: string): boolean => linked.size < linked.add(key).size;
    for (const coadd of coadds) {
      if (!coarsePixelsOf(coadd).overlaps(this.constraintRanges)) continue;
      const band = coadd.dataId.get("band")!;
      const dataIdOf = (dimensions: DimensionGroup, level: number, pixel: number): DataCoordinate =>
        DataCoordinate.standardize({ band, [`healpix${level}`]: pixel }, { dimensions });
      const tiles = tilesOf(coadd).intersection(allowed);
      for (const pixel of tiles.coarsened(hipsOrder - order).values()) {
        const dataId = dataIdOf(task.dimensions, order, pixel);
        const quantum = skeleton.addQuantumNode(task.label, dataId);
        skeleton.addInputEdge(quantum, skeleton.addDatasetNode(coaddType!.name, coadd.dataId));
        if (isNew(`quantum ${pixel} ${band}`)) {
          for (const { parentDatasetTypeName } of records)
            skeleton.addOutputEdge(quantum, skeleton.addDatasetNode(parentDatasetTypeName, dataId));
        }
        for (const tile of new RangeSet([pixel])
          .refined(hipsOrder - order)
          .intersection(tiles)
          .values()) {
          if (!isNew(`tile ${tile} ${band}`)) continue;
          skeleton.addOutputEdge(
            quantum,
            skeleton.addDatasetNode(tileType!.name, dataIdOf(tileType!.dimensions, hipsOrder, tile)),
          );
        }
      }
    }
    await this.findExistingDatasets(skeleton);
    return skeleton;
  }

  protected override async diagnoseAbsence(): Promise<Diagnosis> {
    if (this.#coadds > 0) {
      return {
        cause: `none of the ${this.#coadds} coadds touches the chosen pixels of order ${this.constraintOrder}.`,
        advice: 'list the pixels that have data with "pipetask hips-graph --list".',
      };
    }
    return {
      cause: `there is no coadd in ${this.inputCollections.join(", ")}${this.where && ` where ${this.where}`}.`,
      advice: "give the output collection of the coadd pipeline as the input, and check the where expression.",
    };
  }
}

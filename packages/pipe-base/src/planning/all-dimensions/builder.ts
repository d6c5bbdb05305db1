import type { Butler, DataIdMapping, DimensionGroup } from "@skybutler/daf-butler";
import { checkOptions, type OptionNames } from "@skybutler/daf-butler/internal";
import type { PipelineGraph } from "../../pipelines/graph/pipeline-graph.ts";
import { BUILDER_OPTIONS, QuantumGraphBuilder, type QuantumGraphBuilderOptions } from "../builder/builder.ts";
import type { Diagnosis } from "../context/errors.ts";
import { QuantumGraphSkeleton } from "../skeleton/skeleton.ts";
import { RecordLoader } from "../steps/dimension-records.ts";
import { connect, linksOf } from "./connect.ts";
import { constraintsOf, type Selection, valueConstraint } from "./constraints.ts";
import { deriveSkyPixGroups, projectAll } from "./derive-data-ids.ts";
import { EmptyQueryDiagnoser } from "./diagnose.ts";
import { wholeQuery } from "./query.ts";

export interface AllDimensionsBuilderOptions extends QuantumGraphBuilderOptions, Selection {}

const OPTIONS: OptionNames<AllDimensionsBuilderOptions> = {
  ...BUILDER_OPTIONS,
  where: true,
  bind: true,
  datasetQueryConstraint: true,
  dataIdTables: true,
};

/**
 * The general builder. One query joins all the dimensions of a subgraph; each of its rows links one quantum of
 * each task to one dataset of each of the task's connections.
 */
export class AllDimensionsQuantumGraphBuilder extends QuantumGraphBuilder {
  readonly #selection: Selection;

  constructor(pipelineGraph: PipelineGraph, butler: Butler, options: AllDimensionsBuilderOptions = {}) {
    // A subclass may pass options of its own along with these.
    if (new.target === AllDimensionsQuantumGraphBuilder)
      checkOptions("AllDimensionsQuantumGraphBuilder", options, OPTIONS);
    super(pipelineGraph, butler, options);
    // The rows may be read for each subgraph, and again for an explanation.
    this.#selection = {
      ...options,
      dataIdTables: options.dataIdTables?.map((table) => ({ ...table, rows: [...table.rows] })),
    };
  }

  override async processSubgraph(subgraph: PipelineGraph): Promise<QuantumGraphSkeleton> {
    const context = this.planContext;
    const skeleton = new QuantumGraphSkeleton(subgraph.tasks.keys());
    const { store } = skeleton.draft;
    const { constraints, dimensions } = await constraintsOf(context, subgraph, this.#selection);
    if (
      constraints.some((constraint) => constraint.kind === "dataset" && !context.registered.has(constraint.type.name))
    )
      return skeleton;
    const queried = store.pool.table(dimensions);
    for await (const batch of wholeQuery(context, constraints, this.#selection).dataIds(dimensions).pages()) {
      for (const { values } of batch) queried.add(values);
    }
    if (queried.size === 0) return skeleton;

    const links = linksOf(subgraph);
    const groups = new Set<DimensionGroup>(
      links.flatMap(({ task, type, dimensions }) => [dimensions, task.dimensions, type.dimensions]),
    );
    for (const name of [...groups].flatMap(({ skypix }) => skypix)) groups.add(this.universe.conform([name]));
    const known = new Set([...groups].map((group) => group.intersection(dimensions)));
    projectAll(queried, known);
    const rest = new Set([...groups].filter((group) => !known.has(group)));
    if (rest.size > 0) {
      await new RecordLoader(store.pool, context).load();
      deriveSkyPixGroups(queried, known, rest, context.records);
    }
    connect(store, links);
    await this.findExistingDatasets(skeleton);
    return skeleton;
  }

  protected override async diagnoseAbsence(
    subgraph: PipelineGraph,
    wanted?: { taskLabel: string; dataId: DataIdMapping },
  ): Promise<Diagnosis> {
    const context = this.planContext;
    const { constraints, dimensions } = await constraintsOf(context, subgraph, this.#selection);
    const asked = Object.entries(wanted?.dataId ?? {}).filter(([name]) => dimensions.has(name));
    const suspects = [...asked.map(([name, value]) => valueConstraint(name, value)), ...constraints];
    const diagnosis = await new EmptyQueryDiagnoser(context, this.#selection, dimensions).diagnose(suspects);
    const pixels = subgraph.getAllDimensions({ prerequisites: false }).skypix.join(", ");
    return (
      diagnosis ?? {
        cause: `no region of the selected data touches such a ${pixels} pixel.`,
        advice: "check that the records have regions, and widen -d.",
      }
    );
  }
}

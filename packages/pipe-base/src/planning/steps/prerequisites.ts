import { CalibrationLookupError, type DatasetRef, type Timespan } from "@skybutler/daf-butler";
import { pixelizationOf } from "@skybutler/daf-butler/internal";
import { DataIdPool, type DataIdTable } from "../../graphs/store/data-id-pool.ts";
import { IntList, NONE } from "../../graphs/store/int-list.ts";
import type { Edge } from "../../model/edge.ts";
import type { TaskNode } from "../../model/task-node.ts";
import type { DatasetTypeNode } from "../../pipelines/graph/dataset-type-node.ts";
import type { PlanContext } from "../context/context.ts";
import type { Draft } from "../skeleton/draft.ts";
import { hookBatches } from "./adjust.ts";
import { hasSpatialBounds, pixelsOf, timespanOf } from "./bounds.ts";
import { CalibrationIndex } from "./calibrations.ts";
import { dataIdsOf } from "./dimension-records.ts";
import { searchDatasets } from "./existing-datasets.ts";

/** Which data IDs of a prerequisite each quantum asks for, as parallel lists of quanta and rows of `table`. */
export interface WantedDataIds {
  readonly table: DataIdTable;
  readonly quanta: IntList;
  readonly rows: IntList;
}

/** Works out the data IDs in memory where the quantum fixes them, up to sky pixels; otherwise with one query. */
export async function wantedDataIds(
  draft: Draft,
  context: PlanContext,
  task: TaskNode,
  type: DatasetTypeNode,
  quanta: Int32Array,
): Promise<WantedDataIds> {
  const nodes = draft.store.quanta;
  // A pool of their own, since the graph needs the records of only those that turn out to exist.
  const request = { table: new DataIdPool().table(type.dimensions), quanta: new IntList(), rows: new IntList() };
  const { table } = request;
  const want = (quantum: number, row: number): void => {
    request.quanta.push(quantum);
    request.rows.push(row);
  };
  const extra = type.dimensions.names.filter((name) => !task.dimensions.has(name));
  const pixels = extra.length === 1 ? context.records.universe.element(extra[0]!) : undefined;
  if (extra.length === 0) {
    for (const quantum of quanta) want(quantum, table.add(nodes.dataId(quantum).subset(type.dimensions).values));
  } else if (pixels?.skypix && hasSpatialBounds(task)) {
    const grid = pixelizationOf(pixels);
    for (const quantum of quanta) {
      const dataId = nodes.dataId(quantum);
      for (const [begin, end] of pixelsOf(draft, context, task, quantum, grid)) {
        for (let index = begin; index < end; index++)
          want(quantum, table.add(table.names.map((name) => dataId.get(name) ?? index)));
      }
    }
  } else if (context.registered.has(type.name)) {
    let query = context.butler.registry.query().joinDatasetSearch(type.datasetType, context.inputCollections);
    if (task.dimensions.size > 0)
      query = query.joinDataCoordinates(Array.from(quanta, (quantum) => nodes.dataId(quantum)));
    for await (const pair of query.dataIds(task.dimensions.union(type.dimensions))) {
      want(nodes.find(task.label, pair.subset(task.dimensions)), table.add(pair.subset(type.dimensions).values));
    }
  }
  return request;
}

async function linkPlain(
  draft: Draft,
  context: PlanContext,
  type: DatasetTypeNode,
  { table, quanta, rows }: WantedDataIds,
): Promise<void> {
  const found = new IntList();
  for await (const page of searchDatasets(context, type.datasetType, "inputs", () => dataIdsOf(table)))
    for (const ref of page) found.set(table.find(ref.dataId.values), draft.addPrerequisite(ref));
  for (let i = 0; i < quanta.length; i++) {
    if (found.get(rows.get(i)) !== NONE) draft.store.inputs.add(quanta.get(i), found.get(rows.get(i)));
  }
}

async function linkCalibrations(
  draft: Draft,
  context: PlanContext,
  task: TaskNode,
  type: DatasetTypeNode,
  request: WantedDataIds,
): Promise<void> {
  const index = await CalibrationIndex.fetch(context, type.datasetType);
  const dataIds = dataIdsOf(request.table);
  const nodeOf = new Map<DatasetRef, number>();
  for (let i = 0; i < request.quanta.length; i++) {
    const quantum = request.quanta.get(i);
    const timespan: Timespan = timespanOf(draft, context, task, quantum);
    const matches = index.matches(dataIds[request.rows.get(i)]!, timespan);
    if (matches.length === 0) continue;
    const { ref, collection } = matches[0]!;
    if (matches.some((match) => match.ref.id !== ref.id)) {
      throw new CalibrationLookupError(
        `"${collection}" has ${matches.length} ${type.name} datasets for ${ref.dataId} that are valid during ` +
          `${task.label}@${draft.store.quanta.dataId(quantum)}, which covers ${timespan}: those of the runs ` +
          `${matches.map((match) => match.ref.run).join(", ")}. Put the run that you want first among the inputs.`,
      );
    }
    if (!nodeOf.has(ref)) nodeOf.set(ref, draft.addPrerequisite(ref));
    draft.store.inputs.add(quantum, nodeOf.get(ref)!);
  }
}

async function linkByLookupFunction(
  draft: Draft,
  context: PlanContext,
  task: TaskNode,
  edge: Edge,
  quanta: Int32Array,
): Promise<void> {
  const { butler, inputCollections: collections, inputFilter, pipelineGraph, records } = context;
  const type = pipelineGraph.datasetTypes.get(edge.parentDatasetTypeName)!;
  const { connectionName } = edge;
  const search = { connectionName, datasetType: edge.adaptDatasetType(type.datasetType), butler, collections };
  for (const batch of hookBatches(quanta)) {
    const dataIds = batch.map((quantum) => draft.store.quanta.dataId(quantum).withRecords(records));
    const found = await task.runtime.lookUpPrerequisites(search, dataIds);
    // Many quanta share a dataset, and one search of the newer runs serves them all.
    const distinct = new Map(found.flat().map((ref) => [ref.id, ref]));
    const current = await inputFilter.withoutWithdrawn(Array.from(distinct.values(), (ref) => type.generalizeRef(ref)));
    const nodes = new Map(current.map((ref) => [ref.id, draft.addPrerequisite(ref)]));
    for (const [position, refs] of found.entries()) {
      for (const { id } of refs) if (nodes.has(id)) draft.store.inputs.add(batch[position]!, nodes.get(id)!);
    }
  }
}

/** Links a task's quanta to their prerequisites, but for the types that a custom builder has linked itself. */
export async function findPrerequisites(draft: Draft, context: PlanContext, task: TaskNode): Promise<void> {
  const quanta = draft.store.quanta.of(task.label);
  if (quanta.length === 0 || task.prerequisiteInputs.size === 0) return;
  const linked = new Set<string>();
  for (const quantum of quanta)
    for (const dataset of draft.inputsOf(quantum)) linked.add(draft.store.typeNameOf(dataset));
  for (const edge of task.prerequisiteInputs.values()) {
    const type = context.pipelineGraph.datasetTypes.get(edge.parentDatasetTypeName)!;
    if (linked.has(type.name)) continue;
    if (task.traits.connections[edge.connectionName]!.hasLookupFunction) {
      await linkByLookupFunction(draft, context, task, edge, quanta);
    } else if (context.registered.has(type.name)) {
      const request = await wantedDataIds(draft, context, task, type, quanta);
      if (type.datasetType.isCalibration) await linkCalibrations(draft, context, task, type, request);
      else await linkPlain(draft, context, type, request);
    }
  }
}

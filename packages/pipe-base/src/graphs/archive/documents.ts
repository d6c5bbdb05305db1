import { fields, flag, listOf, mapOf, nullable, number, object, optional, type Shape, text } from "./shapes.ts";

const [words, count, names] = [optional(text), optional(number), listOf(text)];
const header = fields({
  graph_type: text,
  version: count,
  int_size: count,
  n_quanta: count,
  n_task_quanta: optional(mapOf(number)),
  inputs: optional(names),
  output: nullable(text),
  output_run: words,
  user: words,
  timestamp: words,
  command: words,
  provenance_dataset_id: nullable(text),
  metadata: nullable(object),
});
const edge = fields({
  dataset_type_name: text,
  storage_class: text,
  raw_dimensions: names,
  is_calibration: optional(flag),
});
const edges = mapOf(edge);
const task = fields({
  task_class: text,
  config_str: text,
  dimensions: names,
  skybutler_folder: words,
  init: fields({ inputs: edges, outputs: edges, config_output: edge }),
  prerequisite_inputs: edges,
  inputs: edges,
  outputs: edges,
  metadata_output: edge,
  log_output: nullable(edge),
});

/** The shapes of the documents that have the same one in plans and in provenance. */
export const DOCUMENT_SHAPES: Readonly<Record<string, Shape>> = {
  header,
  pipeline_graph: fields({
    tasks: optional(mapOf(task)),
    dataset_types: optional(mapOf(fields({ dimensions: nullable(names), storage_class: nullable(text) }))),
    task_subsets: optional(mapOf(fields({ description: text, tasks: names, dimensions: optional(names) }))),
    step_labels: optional(names),
    data_id: optional(object),
    skybutler_task_path: words,
  }),
  dimension_data: mapOf(listOf((row) => typeof row === "object" && row !== null)),
  init_quanta: listOf(fields({ quantum_id: text, task_label: text })),
  packages: mapOf(text),
};

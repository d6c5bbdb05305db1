import {
  fields,
  flag,
  listOf,
  mapOf,
  nullable,
  number,
  object,
  optional,
  type Shape,
  text,
} from "../../graphs/archive/shapes.ts";
import type { Member } from "./models.ts";

const usage = fields({
  memory: number,
  start: text,
  prep_time: number,
  init_time: number,
  run_time: number,
  run_time_cpu: number,
});
const attempt = fields({
  attempt: optional(number),
  status: optional(number),
  caveats: nullable(number),
  exception: nullable(fields({ type_name: text, message: text, metadata: optional(object) })),
  resource_usage: nullable(usage),
  previous_process_quanta: optional(listOf(text)),
  skybutler: optional(
    fields({
      worker: optional(text),
      start: optional(number),
      end: optional(number),
      problem: optional(text),
      job: optional(fields({ id: text, node: text, waited: number })),
    }),
  ),
});
const metadata: Shape = fields({
  scalars: optional(object),
  arrays: optional(mapOf(Array.isArray)),
  metadata: optional(mapOf((nested) => metadata(nested))),
});
const ids = optional(listOf(text));
const links = optional(mapOf(ids));

/** The shape of the blocks of each member, as `models.ts` declares it. */
export const BLOCK_SHAPES: Readonly<Record<Member, Shape>> = {
  quanta: fields({
    quantum_id: text,
    task_label: text,
    inputs: links,
    outputs: links,
    attempts: optional(listOf(attempt)),
  }),
  datasets: fields({ dataset_id: text, run: text, produced: optional(flag), producer: nullable(text), consumers: ids }),
  logs: fields({ attempts: listOf(nullable(listOf(fields({ name: text, levelname: text, message: text })))) }),
  metadata: fields({ attempts: listOf(nullable(metadata)) }),
};

export const INIT_QUANTA_SHAPE: Shape = listOf(
  fields({ inputs: optional(mapOf(text)), outputs: optional(mapOf(text)) }),
);

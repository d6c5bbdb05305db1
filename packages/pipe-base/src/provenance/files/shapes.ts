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

function attempt(): Shape {
  const usage = {
    memory: number,
    start: text,
    prep_time: number,
    init_time: number,
    run_time: number,
    run_time_cpu: number,
  };
  const own = {
    worker: optional(text),
    start: optional(number),
    end: optional(number),
    problem: optional(text),
    job: optional(fields({ id: text, node: text, waited: number })),
  };
  return fields({
    attempt: optional(number),
    status: optional(number),
    caveats: nullable(number),
    exception: nullable(fields({ type_name: text, message: text, metadata: optional(object) })),
    resource_usage: nullable(fields(usage)),
    previous_process_quanta: optional(listOf(text)),
    skybutler: optional(fields(own)),
  });
}

function isMetadata(json: unknown): boolean {
  const parts = {
    scalars: optional(object),
    arrays: optional(mapOf(Array.isArray)),
    metadata: optional(mapOf(isMetadata)),
  };
  return fields(parts)(json);
}

/** The shape of the blocks of a member, as `models.ts` declares it. */
export function blockShape(member: Member): Shape {
  const ids = optional(listOf(text));
  const links = optional(mapOf(ids));
  switch (member) {
    case "quanta":
      return fields({
        quantum_id: text,
        task_label: text,
        inputs: links,
        outputs: links,
        attempts: optional(listOf(attempt())),
      });
    case "datasets":
      return fields({
        dataset_id: text,
        run: text,
        produced: optional(flag),
        producer: nullable(text),
        consumers: ids,
      });
    case "logs":
      return fields({ attempts: listOf(nullable(listOf(fields({ name: text, levelname: text, message: text })))) });
    case "metadata":
      return fields({ attempts: listOf(nullable(isMetadata)) });
  }
}

export function initQuantaShape(): Shape {
  const links = optional(mapOf(text));
  return listOf(fields({ inputs: links, outputs: links }));
}

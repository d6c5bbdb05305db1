import { DataIdMatch, StructuredDataDict } from "@skybutler/daf-butler";
import * as z from "zod";
import { NoWorkFound } from "../model/errors/outcomes.ts";
import { type Connection, input, output, prerequisiteInput } from "../runtimes/typescript/connection-types.ts";
import { defineTask } from "../runtimes/typescript/define-task.ts";
import { mapValues } from "../support/maps.ts";
import { conditionField } from "./test-task.ts";

const MODULUS = 1_000_003n;
const FLAGS = ["many", "optional", "calibration", "unconstraining"];

/** Named as in the Python probe, so that reports group the failures of both alike. */
class ValueError extends Error {
  override readonly name = "ValueError";
}

function connect<C extends Connection>(
  specs: Record<string, string>,
  make: (options: Parameters<typeof input>[0]) => C,
): Record<string, C> {
  return mapValues(specs, (spec, name) => {
    const words = spec.split(/\s+/).filter(Boolean);
    return make({
      name,
      storageClass: StructuredDataDict,
      dimensions: words.filter((word) => !FLAGS.includes(word)),
      multiple: words.includes("many"),
      minimum: words.includes("optional") ? 0 : 1,
      isCalibration: words.includes("calibration"),
      deferGraphConstraint: words.includes("unconstraining"),
    });
  });
}

const specs = (doc: string): z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodString>> =>
  z.record(z.string(), z.string()).default({}).describe(doc);

/**
 * A task whose whole shape is set in its config, to try a pipeline before its tasks are written. It reads every input
 * and writes `{checksum, inputs}` to every output, so that the outputs show whether the right inputs were used.
 */
export const ProbeTask = defineTask({
  name: "probe",
  version: "1",
  config: z.strictObject({
    dimensions: z.array(z.string()).default([]).describe("The dimensions of one quantum."),
    inputs: specs(`For each dataset type read, its dimensions and any of: ${FLAGS.join(", ")}.`),
    prerequisites: specs("The prerequisite inputs, in the same form."),
    outputs: specs("The outputs, in the same form."),
    fail_on: conditionField("A quantum that matches this where expression fails."),
    no_work_on: conditionField("A quantum that matches this where expression has no work."),
    sleep: z.number().min(0).default(0).describe("How long each quantum waits first, in seconds."),
    salt: z.int().default(0).describe("A term of every checksum."),
  }),
  dimensions: (config) => config.dimensions,
  inputs: (config) => ({ ...connect(config.inputs, input), ...connect(config.prerequisites, prerequisiteInput) }),
  outputs: (config) => connect(config.outputs, output),
  async runQuantum({ config, dataId, context, inputRefs, outputRefs }) {
    if (config.sleep > 0) await new Promise((done) => setTimeout(done, config.sleep * 1000));
    if (config.fail_on && new DataIdMatch(config.fail_on).match(dataId))
      throw new ValueError(`Probe failure on ${dataId}`);
    if (config.no_work_on && new DataIdMatch(config.no_work_on).match(dataId))
      throw new NoWorkFound(`No work on ${dataId}`);
    const read = await context.get<{ checksum: number }>(Object.values(inputRefs).flat());
    const total = 31n * read.reduce((sum, { checksum }) => sum + BigInt(checksum), 0n) + BigInt(config.salt);
    const result = { checksum: Number(((total % MODULUS) + MODULUS) % MODULUS), inputs: read.length };
    for (const ref of Object.values(outputRefs).flat()) await context.put(result, ref!);
  },
});

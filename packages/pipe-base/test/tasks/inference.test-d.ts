import { type DatasetRef, type DeferredDatasetHandle, defineStorageClass } from "@skybutler/daf-butler";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";
import { defineTask, initInput, initOutput, input, output, prerequisiteInput } from "../../src/index.ts";

type Source = { flux: number };
const Sources = defineStorageClass<Source[]>({ name: "Sources" });
const Level = defineStorageClass<number>({ name: "Level" });
const dimensions = ["instrument", "visit", "detector"];
const level = { name: "level", storageClass: Level, dimensions };

const selectBright = defineTask({
  dimensions,
  config: z.strictObject({ minFlux: z.number().positive().default(500) }),
  inputs: { sources: input({ name: "sources", storageClass: Sources, dimensions }) },
  outputs: { bright: output({ name: "bright_sources", storageClass: Sources, dimensions }) },
  run({ inputs, config }) {
    return { bright: inputs.sources.filter((source) => source.flux >= config.minFlux) };
  },
});

test("config, inputs and outputs follow from the declaration", () => {
  type Instance = InstanceType<typeof selectBright>;
  expectTypeOf<Instance["config"]>().toEqualTypeOf<{ minFlux: number }>();
  expectTypeOf<Parameters<Instance["run"]>[0]>().toEqualTypeOf<{ sources: Source[] }>();
  expectTypeOf<Awaited<ReturnType<Instance["run"]>>>().toEqualTypeOf<{ bright: Source[] }>();
  // @ts-expect-error: the task declares no input called `catalog`
  selectBright.run({ inputs: { catalog: [] }, config: { minFlux: 1 } });
  // @ts-expect-error: nor a config field `minflux`
  selectBright.run({ inputs: { sources: [] }, config: { minflux: 1 } });
});

test("each option of a connection shapes its value", () => {
  defineTask({
    dimensions,
    inputs: {
      many: input({ ...level, multiple: true, minimum: 0 }),
      optional: input({ ...level, minimum: 0 }),
      lazy: input({ ...level, deferLoad: true, multiple: true }),
      calibration: prerequisiteInput(level),
      named: input({ ...level, storageClass: "Level" }),
    },
    outputs: { list: output({ ...level, multiple: true }), spare: output({ ...level, optional: true }) },
    async run({ inputs, inputRefs, outputRefs }) {
      expectTypeOf(inputs.many).toEqualTypeOf<number[]>();
      expectTypeOf(inputs.optional).toEqualTypeOf<number | undefined>();
      expectTypeOf(inputs.lazy).toEqualTypeOf<DeferredDatasetHandle<number>[]>();
      expectTypeOf(inputs.calibration).toEqualTypeOf<number>();
      expectTypeOf(inputs.named).toEqualTypeOf<unknown>();
      expectTypeOf(inputRefs.calibration).toEqualTypeOf<DatasetRef>();
      expectTypeOf(outputRefs.list).toEqualTypeOf<DatasetRef[]>();
      return { list: [1] };
    },
  });
});

test("connections can depend on the config", () => {
  defineTask({
    config: z.strictObject({ doDark: z.boolean().default(true) }),
    dimensions: (config) => (config.doDark ? dimensions : []),
    inputs: (config) => ({ raw: input(level), dark: config.doDark ? prerequisiteInput(level) : undefined }),
    outputs: { result: output(level) },
    spatialBounds: ["raw", "result"],
    adjustQuantum: ({ inputs }) => ({ inputs: { raw: inputs.raw.slice(0, 1) } }),
    run({ inputs }) {
      expectTypeOf(inputs.dark).toEqualTypeOf<number | undefined>();
      return { result: inputs.raw };
    },
  });
});

test("init values and subtasks are typed", () => {
  defineTask({
    dimensions,
    subtasks: { plain: selectBright, tuned: selectBright.makeField("Tuned.", { minFlux: 1 }) },
    initInputs: { given: initInput({ name: "given", storageClass: Level }) },
    initOutputs: { made: initOutput({ name: "made", storageClass: Level }) },
    init: ({ initInputs }) => ({ made: initInputs.given, cache: "x" }),
    async run({ init, subtasks }) {
      expectTypeOf(init.cache).toEqualTypeOf<string>();
      expectTypeOf(await subtasks.plain.run({ sources: [] })).toEqualTypeOf<{ bright: Source[] }>();
      expectTypeOf(subtasks.tuned.config.minFlux).toEqualTypeOf<number>();
    },
  });
});

test("mistakes fail to compile", () => {
  const base = { dimensions, inputs: { raw: input(level) }, outputs: { result: output(level) } };
  // @ts-expect-error: `result` is missing
  defineTask({ ...base, run: () => ({ reslut: 1 }) });
  // @ts-expect-error: nothing is returned
  defineTask({ ...base, run() {} });
  // @ts-expect-error: `result` is a number
  defineTask({ ...base, run: () => ({ result: "1" }) });
  // @ts-expect-error: there is no input `rav`
  defineTask({ ...base, run: ({ inputs }) => ({ result: inputs.rav }) });
  // @ts-expect-error: there is no config field
  defineTask({ ...base, run: ({ config }) => ({ result: config.gain }) });
  // @ts-expect-error: there is no connection `rav`
  defineTask({ ...base, spatialBounds: ["rav"], run: () => ({ result: 1 }) });
  // @ts-expect-error: an output is not an input
  defineTask({ dimensions, inputs: { raw: output(level) }, run() {} });
  // @ts-expect-error: the option is `multiple`
  input({ ...level, mutliple: true });
});

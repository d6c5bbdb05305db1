import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { defineTask, StoredConfig, TaskConfig } from "../../src/index.ts";
import { applyConfigText, registerBuiltinModules, writeConfigText } from "../../src/internal.ts";
import { describeConfig } from "../../src/runtimes/typescript/describe-config.ts";

const detect = defineTask({ dimensions: [], config: z.strictObject({ sigma: z.number().default(5) }), run() {} });
const count = defineTask({ dimensions: [], config: z.strictObject({ least: z.int().default(1) }), run() {} });
const task = defineTask({
  name: "measureTask",
  dimensions: [],
  subtasks: { detect },
  config: z.object({
    gain: z.number().default(2).describe("Electrons\nper count."),
    limit: z.union([z.number(), z.nan(), z.literal(Infinity)]).default(Number.NaN),
    n: z.int().default(3),
    id: z.bigint().optional(),
    name: z.string().default("a"),
    mode: z.enum(["mean", "median"]).nullable().default("mean"),
    bands: z.array(z.string()).default([]),
    scales: z.record(z.string(), z.number()).default({ g: 1 }),
    fit: z.strictObject({ order: z.int().default(1), clip: z.boolean().default(false) }),
  }),
  run() {},
});

async function loaded(text: string) {
  const config = new TaskConfig(task);
  await applyConfigText(config, text, { file: "c.py", parameters: { order: 4 } });
  return config;
}

describe("setting fields", () => {
  it.each([
    ["gain", "1e-3", 0.001],
    ["name", "12", "12"],
    ["name", "'quoted'", "quoted"],
    ["name", "a = 1 AND b", "a = 1 AND b"],
    ["name", "field#2", "field#2"],
    ["mode", "None", null],
    ["bands", "[g, 'r']", ["g", "r"]],
    ["bands", ["g", "1"], ["g", "1"]],
    ["scales", "{g: -2.5}", { g: -2.5 }],
    ["fit.clip", "True", true],
    ["fit.clip", "false", false],
    ["id", "5", 5n],
    ["id", "9007199254740993", 9007199254740993n],
    ["detect.sigma", "3", 3],
  ])("reads %s from %j", (field, text, value) => {
    expect(new TaskConfig(task).set(field, text, { parseText: true }).get(field)).toEqual(value);
  });

  it.each([
    ["gian", 1, 'no config field "gian". Did you mean "gain"?'],
    ["fit.ordr", 1, 'no config field "fit.ordr". Did you mean "order"?'],
    ["detect.sgma", 1, 'no config field "detect.sgma". Did you mean "sigma"?'],
    ["n", 1.5, 'Config field "n" cannot be 1.5'],
    ["mode", "mode", '"mean"|"median"'],
    ["detect", 1, "group of fields"],
    ["scales.__proto__", 1, "no config field"],
  ])("refuses %s = %j", (field, value, message) => {
    expect(() => new TaskConfig(task).set(field, value, { location: { file: "p.yaml", line: 7 } })).toThrow(
      /^p.yaml:7: /,
    );
    expect(() => new TaskConfig(task).set(field, value)).toThrow(message);
  });

  it("merges groups, and shares nothing between configs", () => {
    const config = new TaskConfig(task, { fit: { order: 2 }, "scales.r": 3 });
    expect(config.clone().set("fit.clip", true).values).toMatchObject({
      fit: { order: 2, clip: true },
      scales: { g: 1, r: 3 },
    });
    expect(config.values).toMatchObject({ fit: { clip: false } });
    expect(new TaskConfig(task).get("scales")).toEqual({ g: 1 });
  });

  it("checks required fields and rules between fields at the end", () => {
    const config = z
      .object({ low: z.number(), high: z.number().default(1) })
      .refine(({ low, high }) => low < high, "low must be below high");
    const ranged = new TaskConfig(defineTask({ dimensions: [], config, run() {} }));
    expect(() => ranged.validate()).toThrow('"low" has no default');
    expect(() => ranged.set("low", 5).validate()).toThrow("low must be below high");
    expect(ranged.set("high", 6).values).toEqual({ low: 5, high: 6 });
  });

  it("keeps each field's history", () => {
    const config = new TaskConfig(task)
      .set("detect.sigma", 1, { location: { file: "a.yaml", line: 2 } })
      .set("detect.sigma", 2.5);
    expect(describeConfig(config).find(({ field }) => field === "detect.sigma")?.history).toEqual([
      { value: "5.0", source: "default" },
      { value: "1", source: "a.yaml:2" },
      { value: "2.5", source: "code" },
    ]);
  });
});

describe("stored text", () => {
  it("is Python's form", () => {
    const text = writeConfigText(
      new TaskConfig(task, { name: "it's" }, { className: "a.b.Task", configClass: "a.b.Config" }),
    );
    expect(text).toMatch(/^import a\.b\nassert type\(config\) is a\.b\.Config, /);
    expect(text).toContain("# Electrons\n# per count.\nconfig.gain=2.0\n");
    const lines = [
      "limit=float('nan')",
      "n=3",
      "id=None",
      `name="it's"`,
      "scales={'g': 1.0}",
      "fit.clip=False",
      "detect.sigma=5.0",
    ];
    for (const line of lines) expect(text).toContain(`\nconfig.${line}\n`);
  });

  it("round-trips any values", async () => {
    const text = fc.string({ unit: "binary" });
    const values = fc.record({
      gain: fc.double({ noNaN: true, noDefaultInfinity: true }),
      limit: fc.constantFrom(Number.NaN, Infinity, 1e21),
      id: fc.bigInt(),
      name: fc.oneof(text, fc.string()),
      bands: fc.array(text),
      scales: fc.dictionary(
        fc.string().filter((key) => key !== "__proto__"),
        fc.integer(),
        { noNullPrototype: true },
      ),
    });
    const roundTrips = fc.asyncProperty(values, async (given) => {
      expect((await loaded(writeConfigText(new TaskConfig(task, given)))).values).toMatchObject(given);
    });
    await fc.assert(roundTrips, { seed: 5, numRuns: 150 });
  });

  it("stores and restores a retarget", async () => {
    registerBuiltinModules({ counters: async () => ({ count }) });
    const first = await loaded("config.detect.retarget('counters#count')\nconfig.detect.least = 4");
    const second = (await loaded(writeConfigText(first))).subtasks.get("detect")!;
    expect([second.taskClass, second.values]).toEqual([count, { least: 4 }]);
  });

  it("applies files written by hand", async () => {
    const config = await loaded(
      `"""Doc."""\nimport os\nconfig.bands = [\n  'g',  # green\n  "r" "i",\n]\nconfig.scales["r"] = config.gain * 2\nconfig.fit.order = parameters.order\r\n`,
    );
    expect(config.values).toMatchObject({ bands: ["g", "ri"], scales: { g: 1, r: 4 }, fit: { order: 4 } });
  });

  it.each([
    ["\nos.system('x')", /^c.py:2: Config files are read, not run/],
    ["if True:\n    config.n = 1", /^c.py:1: /],
    ["\n\nconfig.m = 1", /^c.py:3: There is no config field "m"/],
    ["config.name = __import__('os')", /c.py:1: .*"__import__" is unknown/],
    ["config.name = config.name.constructor('x')", /no field "constructor"/],
  ])("refuses %j", async (text, message) => {
    await expect(loaded(text)).rejects.toThrow(message);
  });

  it("compares configs without their classes, and keeps what it cannot read", () => {
    const text =
      "import a\nassert type(config) is a.B, f'{x}'\nconfig.x=1.0\nconfig.d={'a': 1, 'b': 2}\nconfig.s.retarget(target=a.C, ConfigClass=a.D)\nconfig.p['k']=a.E()\n";
    const stored = new StoredConfig(text);
    expect([stored.configClass, stored.get("s.retarget"), stored.unread, String(stored)]).toEqual([
      "a.B",
      "a.C",
      ["config.p['k']=a.E()"],
      text,
    ]);
    expect(
      stored.differences(
        new StoredConfig(`# note\n${text.replace("1.0", "1").replace("'a': 1, 'b': 2", "'b': 2, 'a': 1")}`),
      ),
    ).toEqual([]);
    expect(stored.differences(new StoredConfig(text.replace("1.0", "2").replace("a.E", "a.F")))).toEqual([
      "x: 1 != 2",
      "only one has: config.p['k']=a.E()",
      "only one has: config.p['k']=a.F()",
    ]);
  });
});

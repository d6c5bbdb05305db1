import { Butler, DatasetType, parseJson, stringifyJson } from "@skybutler/daf-butler";
import fc from "fast-check";
import { expect, it } from "vitest";
import { registerPipeBaseStorage, TaskMetadata, TaskMetadataStorage } from "../../src/index.ts";

const sample = () => TaskMetadata.fromDict({ n: 1, list: [1, 2], fit: { rms: 0.5, names: ["a"] } });

it("reads scalars, lists and nested keys", () => {
  const metadata = sample();
  expect([metadata.get("list"), metadata.getScalar("fit.rms"), metadata.get("none", 7), metadata.get("n.x")]).toEqual([
    2,
    0.5,
    7,
    undefined,
  ]);
  expect([metadata.getArray("n"), metadata.getArray("list")]).toEqual([[1], [1, 2]]);
  expect(() => metadata.getArray("fit.rmz")).toThrow('Did you mean "fit.rms"?');
  expect(() => metadata.getScalar("absent")).toThrow("no value");
});

it("lists its keys", () => {
  const metadata = sample();
  expect([metadata.keys(), metadata.items()[1], metadata.size]).toEqual([["n", "list", "fit"], ["list", [1, 2]], 3]);
  expect([...metadata.names()]).toEqual(["n", "list", "fit", "fit.rms", "fit.names"]);
  expect([...metadata.names(true)]).toEqual(metadata.keys());
  expect([...metadata.paramNames(true)]).toEqual(["n", "list"]);
  expect([...metadata.paramNames(false)]).toEqual(["n", "list", "fit.rms", "fit.names"]);
});

it("adds, replaces, deletes and copies", () => {
  const metadata = sample().add("n", 2).add("fit.names", ["b"]).add("new.key", true).set("list.inner", "x");
  const copy = metadata.copy();
  expect([
    metadata.delete("fit.rms"),
    metadata.delete("fit.rms"),
    metadata.has("fit.rms"),
    copy.has("fit.rms"),
  ]).toEqual([true, false, false, true]);
  expect(metadata.toDict()).toEqual({
    n: [1, 2],
    list: { inner: "x" },
    fit: { names: ["a", "b"] },
    new: { key: [true] },
  });
  expect(TaskMetadata.fromMetadata(sample()).getDict("fit")).toEqual({ rms: 0.5, names: "a" });
  expect(
    sample()
      .setDict("fit", { deep: { n: 1 } })
      .getDict("fit"),
  ).toEqual({ deep: { n: 1 } });
});

it("refuses what it cannot store, and stays as it was", () => {
  const metadata = sample();
  for (const bad of [null, new Date(), [1, "a"], [[1]]]) expect(() => metadata.set("fit.x", bad)).toThrow('"fit.x"');
  expect(() => metadata.add("n", "text")).toThrow("one of those types");
  expect(() => metadata.add("fit", 1)).toThrow('"fit"');
  expect(metadata.toDict()).toEqual(sample().toDict());
});

it("survives a repository with NaN, infinities and large integers", async () => {
  registerPipeBaseStorage();
  const butler = await Butler.inMemory({ run: "r" });
  await butler.registerDatasetType(
    new DatasetType({ name: "m", dimensions: butler.dimensions.empty, storageClass: TaskMetadataStorage }),
  );
  const dict = { nan: Number.NaN, deep: { ends: [-Infinity, Infinity, 1], id: 2n ** 60n } };
  await butler.put(TaskMetadata.fromDict(dict), "m");
  expect(((await butler.get("m")) as TaskMetadata).toDict()).toEqual(dict);
  await butler.close();
});

it("is stored as the JSON of toJSON, whatever its keys and values", () => {
  const key = fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("__proto__", "7", '"'));
  const kinds = [fc.double(), fc.integer(), fc.bigInt(), fc.boolean(), fc.string({ unit: "binary" })];
  const value = fc.oneof(...kinds, ...kinds.map((kind) => fc.array(kind, { maxLength: 3 })));
  const context = { storageClass: TaskMetadataStorage, parameters: {} };
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.array(key, { minLength: 1, maxLength: 3 }), value)), (entries) => {
      const metadata = new TaskMetadata();
      for (const [path, item] of entries) metadata.set(path.join("."), item);
      const text = TaskMetadataStorage.formatter!.write(metadata, context) as string;
      expect(parseJson(text)).toEqual(parseJson(stringifyJson(metadata.toJSON())));
    }),
    { seed: 9 },
  );
});

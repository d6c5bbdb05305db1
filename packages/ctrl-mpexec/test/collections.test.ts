import { Registry } from "@skybutler/daf-butler";
import { beforeAll, describe, expect, it } from "vitest";
import { type CollectionOptions, resolveCollections } from "../src/index.ts";

let registry: Registry;
const resolve = (options: CollectionOptions) => resolveCollections({ registry }, options);

beforeAll(async () => {
  registry = await Registry.create(Registry.IN_MEMORY);
  for (const run of ["raw", "calib", "more", "out/1", "out/2"]) await registry.registerRun(run);
  const chains = { defaults: ["raw", "calib"], out: ["out/2", "out/1", "raw", "calib"], bare: ["raw", "calib"] };
  for (const [name, children] of Object.entries(chains)) {
    await registry.registerCollection(name, "CHAINED");
    await registry.setCollectionChain(name, children);
  }
  return () => registry.close();
});

describe("resolveCollections", () => {
  it("starts a chain with a time-stamped run and the flattened inputs", async () => {
    const { outputRun, chain, inputCollections } = await resolve({ inputs: ["defaults"], output: "new" });
    expect(outputRun).toMatch(/^new\/\d{8}T\d{6}Z$/);
    expect(chain).toEqual([outputRun, "raw", "calib"]);
    expect(inputCollections).toEqual(["raw", "calib"]);
  });

  it("gives two runs of one second different names", async () => {
    const first = await resolve({ output: "quick" });
    await registry.registerRun(first.outputRun);
    expect((await resolve({ output: "quick" })).outputRun > first.outputRun).toBe(true);
  });

  it("reads from an existing output", async () => {
    const { inputCollections } = await resolve({ inputs: ["defaults"], output: "out" });
    expect(inputCollections).toEqual(["out/2", "out/1", "raw", "calib"]);
  });

  it("extends the first run of the chain, or the one named", async () => {
    expect(await resolve({ output: "out", extendRun: true })).toMatchObject({ outputRun: "out/2", runExists: true });
    const named = await resolve({ inputs: ["raw"], outputRun: "out/1", extendRun: true });
    expect(named.inputCollections).toEqual(["out/1", "raw"]);
  });

  it("plans without the run that it replaces", async () => {
    expect(await resolve({ output: "out", outputRun: "out/3", replaceRun: true })).toMatchObject({
      replaced: "out/2",
      inputCollections: ["out/1", "raw", "calib"],
      chain: ["out/3", "out/1", "raw", "calib"],
    });
  });

  it("rebases: its own runs, then the new inputs, then the old", async () => {
    const { chain } = await resolve({ inputs: ["more", "calib"], output: "out", outputRun: "out/3", rebase: true });
    expect(chain).toEqual(["out/3", "out/2", "out/1", "more", "calib", "raw"]);
  });

  it.each<[CollectionOptions, string]>([
    [{}, "Give --output"],
    [{ output: "x", outputRun: "x" }, "different names"],
    [{ outputRun: "out/1" }, "--resume"],
    [{ outputRun: "out" }, "CHAINED"],
    [{ output: "raw" }, "not a CHAINED"],
    [{ output: "out", inputs: ["calib", "raw"] }, "--rebase"],
    [{ output: "out", outputRun: "other", rebase: true }, "must start with"],
    [{ output: "new", extendRun: true }, "no run"],
    [{ outputRun: "new", extendRun: true }, "no run"],
    [{ output: "new", replaceRun: true }, "--replace-run needs"],
    [{ output: "bare", inputs: ["defaults"], replaceRun: true }, "not an output run"],
    [{ output: "out", pruneReplaced: "purge" }, "needs --replace-run"],
    [{ output: "out", extendRun: true, replaceRun: true }, "exclude each other"],
  ])("refuses %j", (options, message) => expect(resolve(options)).rejects.toThrow(message));
});

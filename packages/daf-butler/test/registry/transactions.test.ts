import { describe, expect, it } from "vitest";
import { Registry } from "../../src/index.ts";
import { addType, engines } from "./fixture.ts";

const runs = async (registry) => (await registry.queryCollections()).map(({ name }) => name);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

describe.each(engines)("transactions on $engine", ({ open, place }) => {
  it("forgets all that a failed transaction did, dataset types too", async () => {
    const registry = await open();
    const attempt = registry.transaction(async (tx) => {
      await tx.registerRun("nightly/1");
      await addType(registry, "raw", ["exposure"]);
      await registry.getDatasetType("raw");
      throw new Error("interrupted");
    });
    await expect(attempt).rejects.toThrow("interrupted");
    expect([await runs(registry), await registry.findDatasetType("raw")]).toEqual([[], undefined]);
  });

  it("undoes only the nested transaction that failed, among several at once", async () => {
    const registry = await open();
    const step = (name) =>
      registry.transaction(async () => {
        await registry.registerRun(name);
        await pause(1);
        if (name === "b") throw new Error("no");
      });
    await registry.transaction(() => Promise.allSettled(["a", "b", "c"].map(step)));
    expect(await runs(registry)).toEqual(["a", "c"]);
  });

  it("keeps a call from outside a transaction out of it", async () => {
    const registry = await open();
    const doomed = registry.transaction(async () => {
      await registry.registerRun("inside");
      await pause(20);
      throw new Error("no");
    });
    const outside = pause(5).then(() => registry.registerRun("outside"));
    await Promise.allSettled([doomed, outside]);
    expect(await runs(registry)).toEqual(["outside"]);
  });

  it("waits for another writer, says so, and loses nothing", async () => {
    const [location, options] = place();
    await using first = await Registry.create(location, options);
    const { promise: noticed, resolve: onBusy } = withResolvers();
    await using second = await Registry.open(location, { ...options, writeable: true, onBusy });
    const holding = first.transaction(async () => {
      await first.registerRun("first");
      await noticed;
    });
    await pause(20);
    await Promise.all([second.registerRun("second"), holding]);
    expect([await runs(first), await noticed]).toEqual([
      ["first", "second"],
      expect.stringContaining("Waiting for another process"),
    ]);
  });

  it("refuses to write when opened for reading", async () => {
    const [location, options] = place();
    await (await Registry.create(location, options)).close();
    await using registry = await Registry.open(location, options);
    await expect(registry.registerRun("a")).rejects.toMatchObject({ code: "READ_ONLY" });
  });
});

function withResolvers() {
  let resolve = (_: unknown) => {};
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

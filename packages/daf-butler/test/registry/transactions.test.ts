import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { describe, expect, it } from "vitest";
import { Registry } from "../../src/index.ts";
import { addType, engines, scratchFile } from "./fixture.ts";

const runs = async (registry) => (await registry.queryCollections()).map(({ name }) => name);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Edits text in a registry's file, as another version of the software might have written it. */
async function registryWith(engine, from: string, to: string) {
  const file = scratchFile();
  await (await Registry.create(file, { engine })).close();
  writeFileSync(file, readFileSync(file, "latin1").replaceAll(from, to), "latin1");
  return file;
}

describe.each(engines)("transactions on $engine", ({ engine, open }) => {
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
    const file = scratchFile();
    await using first = await Registry.create(file, { engine });
    const { promise: noticed, resolve: onBusy } = withResolvers();
    await using second = await Registry.open(file, { engine, writeable: true, onBusy });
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
    const file = scratchFile();
    await (await Registry.create(file, { engine })).close();
    await using registry = await Registry.open(file, { engine });
    await expect(registry.registerRun("a")).rejects.toMatchObject({ code: "READ_ONLY" });
  });

  it("refuses an unknown schema version, a foreign file and a missing one, untouched", async () => {
    const file = await registryWith(engine, "StorageManager6.0.2", "StorageManager7.0.0");
    const before = readFileSync(file);
    await expect(Registry.open(file, { engine, writeable: true })).rejects.toThrow(
      /dimensions tables .* version 7\.0\.0/,
    );
    await expect(Registry.create(file, { engine })).rejects.toThrow("already has tables");
    expect(readFileSync(file).equals(before)).toBe(true);
    writeFileSync(file, "just some text, and long enough to be taken for the header of a database".repeat(3));
    await expect(Registry.open(file, { engine })).rejects.toThrow("not a registry");
    await expect(Registry.open(`${file}.absent`, { engine })).rejects.toThrow("does not exist");
    expect(existsSync(`${file}.absent`)).toBe(false);
  });
});

function withResolvers() {
  let resolve = (_: unknown) => {};
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

describe("a file on sql.js", () => {
  it("takes over the lock of a dead process", async () => {
    const file = scratchFile();
    await using registry = await Registry.create(file, { engine: "sqljs" });
    writeFileSync(`${file}.lock`, `${spawnSync(process.execPath, ["-e", ""]).pid} ${hostname()} token\n`);
    await registry.registerRun("a");
    expect([await runs(registry), existsSync(`${file}.lock`)]).toEqual([["a"], false]);
  });

  it("refuses to overwrite what another engine wrote during its transaction", async () => {
    const file = scratchFile();
    await using registry = await Registry.create(file, { engine: "sqljs" });
    await using native = await Registry.open(file, { engine: "native", writeable: true });
    const attempt = registry.transaction(async () => {
      await registry.registerRun("ours");
      await pause(15);
      await native.registerRun("theirs");
    });
    await expect(attempt).rejects.toThrow("Another program changed the registry");
    await registry.registerRun("again");
    expect(await runs(registry)).toEqual(["theirs", "again"]);
  });

  it("refuses a file with a journal beside it", async () => {
    const file = scratchFile();
    await (await Registry.create(file, { engine: "sqljs" })).close();
    writeFileSync(`${file}-journal`, "half a transaction");
    await expect(Registry.open(file, { engine: "sqljs" })).rejects.toThrow("left the journal");
  });
});

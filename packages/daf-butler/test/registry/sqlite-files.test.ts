import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { sql } from "../../src/direct/sql/fragment.ts";
import { loadNativeEngine } from "../../src/direct/sql/sqlite/native-engine.ts";
import { Registry } from "../../src/index.ts";
import { ProcessLock } from "../../src/internal.ts";
import { scratchFile } from "./fixture.ts";

const runs = async (registry) => (await registry.queryCollections()).map(({ name }) => name);
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Edits text in a registry's file, as another version of the software might have written it. */
async function registryWith(engine, from: string, to: string) {
  const file = scratchFile();
  await (await Registry.create(file, { engine })).close();
  writeFileSync(file, readFileSync(file, "latin1").replaceAll(from, to), "latin1");
  return file;
}

describe.each(["native", "sqljs"])("a file on %s", (engine) => {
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

// Through the database itself: a query's first statements would do the waiting, and not the one that streams.
describe("a file that another process locks for a moment", () => {
  async function setUp() {
    const file = scratchFile();
    const registry = await Registry.create(file, { engine: "native" });
    const other = loadNativeEngine()(file);
    onTestFinished(() => Promise.all([registry.close(), other.close()]).then(() => {}));
    await registry.registerRun("a");
    const stream = () => registry.database.pages(sql`SELECT name FROM collection`);
    async function whileLocked<T>(wait: () => Promise<T>) {
      other.exec("BEGIN EXCLUSIVE");
      const result = wait();
      await pause(20);
      other.exec("COMMIT");
      return { result };
    }
    return { registry, other, stream, whileLocked };
  }

  it("is streamed and copied afterwards, and not kept locked", async () => {
    const { registry, other, stream, whileLocked } = await setUp();
    const pages = stream();
    expect((await (await whileLocked(() => pages.next())).result).value).toEqual([["a"]]);
    expect((await pages.next()).done).toBe(true);
    const copy = await (await whileLocked(() => registry.database.contents())).result;
    expect(Buffer.from(copy!).toString("latin1", 0, 6)).toBe("SQLite");
    expect(await runs(registry)).toEqual(["a"]);
    expect(() => other.exec("BEGIN EXCLUSIVE; COMMIT")).not.toThrow();
  });

  it("lets a transaction commit while a stream waits", async () => {
    const { registry, stream, whileLocked } = await setUp();
    // Chance decides which of the two goes on first.
    for (let round = 0; round < 12; round++) {
      const pages = stream();
      const { result } = await whileLocked(() => Promise.all([pages.next(), registry.registerRun(`b${round}`)]));
      expect((await result)[0].value).toContainEqual(["a"]);
      expect((await pages.next()).done).toBe(true);
    }
    expect(await runs(registry)).toHaveLength(13);
  });

  it("lets a stream end while another query waits", async () => {
    const { registry, stream, whileLocked } = await setUp();
    const pages = stream();
    await pages.next();
    const { result } = await whileLocked(() => Promise.all([runs(registry), pages.next()]));
    expect(await result).toEqual([["a"], { done: true, value: undefined }]);
  });
});

describe("a file on sql.js", () => {
  const mark = (pid: number, birth: string) =>
    ProcessLock.newName().split("+").with(1, `${pid}`).with(3, birth).join("+");

  it("takes over the lock of a dead process", async () => {
    const file = scratchFile();
    await using registry = await Registry.create(file, { engine: "sqljs" });
    mkdirSync(`${file}.writers/${mark(spawnSync(process.execPath, ["-e", ""]).pid, "")}`, { recursive: true });
    await registry.registerRun("a");
    expect([await runs(registry), existsSync(`${file}.writers`)]).toEqual([["a"], false]);
  });

  it.runIf(process.platform === "linux")("takes over the lock of a process whose id another has got", async () => {
    const file = scratchFile();
    await using registry = await Registry.create(file, { engine: "sqljs" });
    mkdirSync(`${file}.writers/${mark(process.pid, "1")}`, { recursive: true });
    await registry.registerRun("a");
    expect([await runs(registry), existsSync(`${file}.writers`)]).toEqual([["a"], false]);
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

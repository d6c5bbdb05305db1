import { join } from "node:path";
import Libsql from "libsql";
import { describe, expect, it } from "vitest";
import { addType, filesIn, putStats, refOf, repo, writeFile } from "./fixture.ts";

const files = (table) => ({
  datastore: { cls: "lsst.daf.butler.datastores.fileDatastore.FileDatastore", records: { table } },
});
const datastore = {
  cls: "lsst.daf.butler.datastores.chainedDatastore.ChainedDatastore",
  datastores: ["first", "second"].map(files),
};

function allRows(root) {
  const db = new Libsql(join(root, "gen3.sqlite3"));
  const tables = db.prepare("SELECT name FROM sqlite_master WHERE type = 'table'").all();
  const rows = tables.map(({ name }) => [name, db.prepare(`SELECT * FROM "${name}"`).all()]);
  db.close();
  return Object.fromEntries(rows);
}

/** Only the second datastore cannot write to the run `blocked`, so the first has its file and records by then. */
async function halfBlocked(engine) {
  const butler = await repo({ config: { datastore }, engine });
  await addType(butler, "notes", ["detector"]);
  await butler.registry.registerRun("blocked");
  await putStats(butler, 0);
  writeFile(join(butler.root, "FileDatastore_1/blocked"), "A file where a folder should go.");
  return butler;
}

const putBlocked = async (butler, ...types) => {
  const refs = await Promise.all(types.map((type) => refOf(butler, type, { detector: 1 }, "blocked")));
  return butler.putMany(refs.map((ref) => [{}, ref]));
};

const failures = {
  "a data ID that is taken": [(butler) => putStats(butler, 0), "already has a stats"],
  "one file that cannot be written": [(butler) => putBlocked(butler, "stats"), "Cannot write"],
  "files of two types that cannot be written": [(butler) => putBlocked(butler, "stats", "notes"), "Cannot write"],
};

describe.each(["native", "sqljs"])("a put that fails in a transaction that commits, on %s", (engine) => {
  it.each(Object.entries(failures))("leaves no row or file after %s", async (_, [fail, message]) => {
    const butler = await halfBlocked(engine);
    const before = [allRows(butler.root), filesIn(butler.root)];
    await butler.transaction(() => expect(fail(butler)).rejects.toThrow(message));
    expect([allRows(butler.root), filesIn(butler.root)]).toEqual(before);
  });

  it("keeps the puts around it", async () => {
    const butler = await halfBlocked(engine);
    const outcomes = await butler.transaction(() =>
      Promise.allSettled([putStats(butler, 1), putBlocked(butler, "stats"), putStats(butler, 0), putStats(butler, 2)]),
    );
    expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "rejected", "fulfilled"]);
    const refs = await butler.queryDatasets("stats", { collections: ["run/1", "blocked"], orderBy: "detector" });
    expect(await Promise.all(refs.map((ref) => butler.get(ref)))).toEqual([0, 1, 2].map((detector) => ({ detector })));
    expect(allRows(butler.root).dataset).toHaveLength(3);
  });
});

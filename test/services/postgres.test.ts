import { execFileSync } from "node:child_process";
import { chownSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import {
  Butler,
  checkRepository,
  type DatasetRef,
  Registry,
  registerStorage,
  storageFor,
} from "../../packages/daf-butler/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { ours, scratch } from "../programs.ts";
import { notesRepository } from "./notes.ts";
import { until } from "./processes.ts";

const services = await temporaryServices(["postgres"]);
afterAll(() => services.remove());
const { env } = services;
Object.assign(process.env, env);
const { PGHOST, PGPORT, PGUSER, PGPASSWORD, PGDATABASE } = env;
const URL_FOR_BOTH = env.REGISTRY_URL.replace("postgresql:", "postgresql+psycopg2:");

function seed(namespace: string, db = URL_FOR_BOTH) {
  const file = join(scratch(), "seed.yaml");
  writeFileSync(file, JSON.stringify({ registry: { db, namespace } }));
  return file;
}

describe("writers", () => {
  const observer = new pg.Client();
  beforeAll(() => observer.connect());
  afterAll(() => observer.end());
  const untilWaiting = (count: number) =>
    until(
      async () => (await observer.query("SELECT 1 FROM pg_locks WHERE NOT granted")).rowCount === count,
      `${count} wait`,
    );

  /** A repository, and ingests that each stop in the middle of copying their file until `open` is called. */
  async function crowd(namespace: string, instruments: string[]) {
    const repo = join(scratch(), "repo");
    const { butler, noteRef } = await notesRepository(repo, { registry: { db: URL_FOR_BOTH, namespace } }, instruments);
    onTestFinished(() => butler.close());
    const state = { copying: 0, open: () => {} };
    const opened = new Promise<void>((done) => Object.assign(state, { open: done }));
    onTestFinished(() => state.open());
    const content = (location: string) => new TextEncoder().encode(`from: ${/(\d+)\.yaml/.exec(location)![1]}\n`);
    registerStorage("slow", {
      ...storageFor("memory://"),
      size: async (location) => content(location).length,
      async read(location) {
        state.copying++;
        await opened;
        return content(location);
      },
    });
    async function ingest(from: number, refs: DatasetRef, options = {}) {
      await using own = await Butler.open(repo, { writeable: true });
      return await own.ingest([{ path: `slow://files/${from}.yaml`, refs }], { transfer: "copy", ...options });
    }
    return Object.assign(state, { repo, butler, noteRef, ingest });
  }

  it("lose and double nothing when eight processes ingest at once", async () => {
    const names = Array.from({ length: 200 }, (_, n) => `Cam${100 + n}`);
    const [{ repo, butler }, folder] = [await crowd("crowded", names), scratch()];
    for (const name of names) writeFileSync(join(folder, `${name}.yaml`), `name: ${name}\n`);
    const ingest = (share: number) => {
      const rows = names.filter((_, n) => n % 8 === share).map((name) => `${join(folder, `${name}.yaml`)},${name}`);
      const table = join(folder, `${share}.csv`);
      writeFileSync(table, ["file,instrument", ...rows].join("\n"));
      return ours("butler", ["ingest-files", repo, "note", "together", table, "--transfer", "copy"], { env });
    };
    await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map(ingest));
    const refs = await butler.query().datasets("note", "together").orderBy("instrument").toArray();
    expect(await Promise.all(refs.map((ref) => butler.get(ref)))).toEqual(names.map((name) => ({ name })));
    expect(await checkRepository(butler)).toMatchObject({ checked: 200, ok: true, stray: [] });
  });

  it("copy files into one new run side by side, while a removal waits for them", async () => {
    const names = [..."ABCDEFGH"];
    const site = await crowd("together", [...names, "I"]);
    const { butler, noteRef } = site;
    const ingests = names.map((name, from) => site.ingest(from, noteRef(name)));
    await until(() => site.copying === 8, "all eight are copying");
    await butler.put({ from: 8 }, noteRef("I"));
    const removal = butler.removeRuns(["notes"]);
    await untilWaiting(1);
    site.open();
    await Promise.all([...ingests, removal]);
    expect(await checkRepository(butler)).toMatchObject({ checked: 0, ok: true, stray: [] });
  });

  it("end as if one had come after the other when they want one file, one data ID or one dataset", async () => {
    // The path template makes the same name of the first two.
    const site = await crowd("rivals", ["a b", "a_b", "C", "D"]);
    const { butler, noteRef } = site;
    const first = [noteRef("a b"), noteRef("C"), noteRef("D")];
    const ingests = first.map((ref, from) => site.ingest(from, ref));
    await until(() => site.copying === 3, "the first three are copying");
    const sameFile = noteRef("a_b");
    const rivals = Promise.allSettled([
      site.ingest(7, sameFile),
      site.ingest(8, noteRef("C")),
      site.ingest(9, first[2], { skipExisting: true }),
    ]);
    await untilWaiting(3);
    site.open();
    await Promise.all(ingests);
    expect(await rivals).toMatchObject([
      { status: "fulfilled" },
      { reason: { message: expect.stringContaining("already has a note") } },
      { status: "fulfilled" },
    ]);
    const values = await Promise.all([...first, sameFile].map((ref) => butler.get(ref)));
    expect(values).toEqual([0, 1, 2, 7].map((from) => ({ from })));
    expect(await checkRepository(butler)).toMatchObject({ checked: 4, ok: true, stray: [], trashed: 0 });
    expect(services.psql("SELECT count(*) FROM rivals.dataset_location_trash").trim()).toBe("0");
  });

  it("both succeed when two that add the same datasets in opposite orders deadlock", async () => {
    const { repo, noteRef, butler } = await crowd("crossed", ["A", "B"]);
    for (const run of ["left", "middle", "right"]) await butler.registry.registerRun(run);
    // Each adds its first dataset, and then waits here.
    const holder = new pg.Client();
    await holder.connect();
    await holder.query("BEGIN; SELECT 1 FROM crossed.collection WHERE name = 'middle' FOR UPDATE");
    const add = async (...refs: DatasetRef[]) => {
      await using own = await Butler.open(repo, { writeable: true });
      return (await own.registry.importDatasets(refs)).length;
    };
    const [left, right] = [noteRef("A", "left"), noteRef("A", "right")];
    const both = Promise.all([add(left, noteRef("A", "middle"), right), add(right, noteRef("B", "middle"), left)]);
    await untilWaiting(2);
    await holder.query("COMMIT").finally(() => holder.end());
    const [one, other] = await both;
    expect(one + other).toBe(4);
  });
});

it("tries again after a deadlock with another program", async () => {
  await using butler = await Butler.create(join(scratch(), "repo"), { config: seed("deadlock") });
  const other = new pg.Client();
  await other.connect();
  const insert = (name) => other.query("INSERT INTO deadlock.instrument (name) VALUES ($1)", [name]);
  await other.query("BEGIN");
  await insert("B");
  const ourInsert = butler.registry.insertDimensionData("instrument", [{ name: "A" }, { name: "B" }]);
  // We wait first, so ours is the transaction that the server ends.
  while ((await other.query("SELECT 1 FROM pg_locks WHERE NOT granted")).rowCount === 0)
    await new Promise((resolve) => setTimeout(resolve, 10));
  await insert("A");
  await other.query("ROLLBACK").finally(() => other.end());
  expect(await ourInsert).toBe(2);
});

it("takes a password from .pgpass or db-auth.yaml, serves a read-only role, and never prints a password", async () => {
  const [repo, home] = [join(scratch(), "repo"), scratch()];
  await ours(
    "butler",
    ["create", repo, "--seed-config", seed("secrets", `postgresql://${PGHOST}:${PGPORT}/${PGDATABASE}`)],
    { env },
  );
  await services.psql(
    "CREATE ROLE reader LOGIN PASSWORD 'p:ss@word'; GRANT USAGE ON SCHEMA secrets TO reader; GRANT SELECT ON ALL TABLES IN SCHEMA secrets TO reader",
  );
  const run = (words, more = {}) =>
    ours("butler", [words[0], repo, ...words.slice(1)], {
      env: { ...env, PGPASSWORD: "", HOME: home, ...more },
      mayFail: true,
    });
  expect((await run(["query-collections"])).stderr).toContain("wants a password");
  const wrong = await run(["query-collections"], { PGPASSWORD: "not-the-password" });
  expect([
    wrong.status,
    wrong.stderr.includes("Check the password"),
    wrong.stderr.includes("not-the-password"),
  ]).toEqual([1, true, false]);

  writeFileSync(join(home, ".pgpass"), `other:*:*:*:no\n${PGHOST}:${PGPORT}:*:${PGUSER}:${PGPASSWORD}\n`, {
    mode: 0o600,
  });
  expect(await run(["collection-chain", "chain", "--mode", "redefine", "absent"])).toMatchObject({
    stderr: expect.stringContaining('"absent"'),
  });

  mkdirSync(join(home, ".lsst"));
  writeFileSync(
    join(home, ".lsst/db-auth.yaml"),
    `- url: postgresql://127.0.0.*/sky*\n  username: reader\n  password: "p:ss@word"\n`,
    { mode: 0o600 },
  );
  expect((await run(["query-data-ids", "visit"])).status).toBe(0);
  expect((await run(["register-dataset-type", "a", "StructuredDataDict"])).stderr).toContain("permission denied");
});

it("reads URLs and sslmode as Python Butler does", async () => {
  const data = join(services.folder, "postgres");
  const [key, certificate] = [join(data, "server.key"), join(data, "server.crt")];
  const place = `${PGHOST}:${PGPORT}/${PGDATABASE}`;
  await (await Registry.create(URL_FOR_BOTH, { namespace: "spellings" })).close();
  const open = async (url: string) => (await Registry.open(url, { namespace: "spellings" })).close();
  await expect(open(`postgresql://${place}?sslmode=require`)).rejects.toThrow("does not support SSL");

  const subject = ["-subj", "/CN=db.example.org", "-keyout", key, "-out", certificate];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...subject], { stdio: "pipe" });
  chownSync(key, statSync(data).uid, statSync(data).gid);
  const rules = join(data, "pg_hba.conf");
  writeFileSync(
    rules,
    `hostnossl all careful all reject\nhostssl all plain all reject\n${readFileSync(rules, "utf8")}`,
  );
  for (const role of ["careful", "plain"]) services.psql(`CREATE ROLE ${role} LOGIN SUPERUSER PASSWORD 'a/b?c#d%'`);
  services.psql("ALTER SYSTEM SET ssl = on");
  services.psql("SELECT pg_reload_conf()");
  await until(() => services.psql("SHOW ssl").trim() === "on", "the server offers TLS");
  const careful = `postgres://careful:a/b?c#d%@${place}`;
  for (const url of [
    careful,
    `postgresql+psycopg://plain:a%2Fb%3Fc%23d%25@${place}`,
    `postgresql:///${PGDATABASE}?host=${PGHOST}&port=${PGPORT}`,
    `${careful}?sslmode=allow`,
    `${careful}?sslmode=require`,
    `${careful}?sslmode=verify-ca&sslrootcert=${certificate}`,
  ])
    await open(url);
  await expect(open(`${careful}?sslmode=disable`)).rejects.toThrow("pg_hba.conf");
  await expect(open(`${careful}?sslmode=verify-full`)).rejects.toThrow("self-signed");
  await expect(open(`${careful}?sslmode=verify-full&sslrootcert=${certificate}`)).rejects.toThrow("does not match");
  await expect(open(`postgresql://${place}?password=x@hunter2`)).rejects.toThrow(`postgresql://${place} failed`);
});

it("names a server that does not answer, without the password", async () => {
  await services.stop(["postgres"]);
  const db = `postgresql://me:hunter2@${PGHOST}:${PGPORT}/db`;
  const { status, stderr } = await ours("butler", ["create", join(scratch(), "repo"), "--seed-config", seed("a", db)], {
    mayFail: true,
  });
  expect([status, stderr.includes(`${PGHOST}:${PGPORT}/db`), stderr.includes("hunter2")]).toEqual([1, true, false]);
});

// The Butler server on PostgreSQL and S3, which this file starts on loopback.
import { join } from "node:path";
import pg from "pg";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { Butler } from "../../packages/daf-butler/dist/index.js";
import { serveRepositories } from "../../packages/daf-butler/dist/server/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { scratch } from "../programs.ts";
import { notesRepository } from "./notes.ts";
import { until } from "./processes.ts";

const services = await temporaryServices(["postgres", "s3"]);
afterAll(() => services.remove());
Object.assign(process.env, services.env);

it("serves later commits, signs S3's own URLs, and ends a query in the database when its client leaves", async () => {
  const root = join(scratch(), "repo");
  const config = {
    registry: { db: services.env.REGISTRY_URL, namespace: "served" },
    datastore: { root: "s3://skybutler/served" },
  };
  const { butler: writer, noteRef } = await notesRepository(root, config, ["A", "B"]);
  onTestFinished(() => writer.close());
  await using server = await serveRepositories({ main: root });
  await using relay = await serveRepositories({ main: root }, { relayS3: true });
  await writer.registry.registerRun("notes");
  const ref = await writer.put({ text: "later" }, noteRef("A"));

  await using reader = await Butler.open(server.repositories.main!, { token: server.token, collections: "notes" });
  expect((await reader.queryDatasets("note")).map(({ id }) => id)).toEqual([ref.id]);
  expect(await reader.get("note", { instrument: "A" })).toEqual({ text: "later" });
  expect(await reader.getURI(ref)).toMatch(new RegExp(`^${services.env.S3_ENDPOINT_URL}/.*X-Amz-Expires=3600`));
  await using relayed = await Butler.open(relay.repositories.main!, { token: relay.token });
  expect([await relayed.get(ref), (await relayed.getURI(ref)).startsWith(relay.url)]).toEqual([
    { text: "later" },
    true,
  ]);

  const observer = new pg.Client();
  await observer.connect();
  onTestFinished(() => observer.end());
  const running = async () =>
    (await observer.query("SELECT 1 FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT count(*)%'"))
      .rowCount;
  const list = (governor: string, name: string) =>
    Array.from({ length: 5000 }, (_, value) => ({ [governor]: "A", [name]: value }));
  const endless = reader
    .query()
    .joinDataCoordinates(list("instrument", "detector"))
    .joinDataCoordinates(list("instrument", "visit_system"))
    .joinDataCoordinates(list("skymap", "tract"))
    .dataIds()
    .count()
    .catch((error) => error.message);
  await until(async () => (await running()) === 1, "the query runs");
  expect(await reader.exists(ref)).toBe(true);
  await reader.close();
  expect(await endless).toMatch(/is closed/);
  await until(async () => (await running()) === 0, "the query has ended", 30);
});

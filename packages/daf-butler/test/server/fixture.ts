import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { Butler, DatasetRef, DatasetType, Table } from "../../src/index.ts";
import { setQueryWorkerEntry } from "../../src/internal.ts";
import { type ServeOptions, serveRepositories } from "../../src/server/index.ts";
import { addChain, addSurveyWithDatasets, cam } from "../registry/fixture.ts";

// Node cannot run the sources, so the processes that answer queries run the built package.
setQueryWorkerEntry(new URL("../../dist/server/worker-main.js", import.meta.url));

export const TOKEN = "a-token-for-every-repository";
export const ODD_RUN = "odd/50% é&+";
export const BIG_ID = 2n ** 60n + 1n;
export const ROWS = 40_000;

/** A folder that is removed after the tests of the file. */
export function sharedScratch(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "skybutler-server-")));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The registry tests' survey, with a tagged collection, and with files of several kinds in the run `files`. */
export async function makeRepository(folder: string): Promise<string> {
  const root = join(folder, "repo");
  await using butler = await Butler.create(root, { run: "files", dataId: cam });
  const { registry, dimensions } = butler;
  const outside = join(folder, "outside.yaml");
  writeFileSync(outside, "where: outside\n");
  await butler.transaction(async () => {
    const { raws } = await addSurveyWithDatasets(registry);
    await registry.registerCollection("best", "TAGGED", { doc: "The good ones." });
    await registry.associate("best", raws.slice(0, 2));
    await addChain(registry, "everything", ["best", "defaults", "files"]);
    await registry.insertDimensionData("visit_system", [{ ...cam, id: BIG_ID, name: "big" }]);
    const addType = (name: string, names: string[], storageClass: string) =>
      butler.registerDatasetType(new DatasetType({ name, dimensions: dimensions.conform(names), storageClass }));
    await addType("stats", ["detector"], "StructuredDataDict");
    await addType("sources", ["visit"], "ArrowTable");
    await addType("note", [], "StructuredDataDict");
    for (const detector of [0, 1]) await butler.put({ detector }, "stats", { detector });
    const column = (step: number) => Float64Array.from({ length: ROWS }, (_, row) => Math.sin(row * step));
    await butler.put(Table.fromColumns({ x: column(1), y: column(2) }), "sources", { visit: 1 });
    for (const run of [ODD_RUN, "outside"]) await registry.registerRun(run);
    await butler.put({ odd: true }, "note", {}, { run: ODD_RUN });
    const refs = new DatasetRef({ datasetType: await butler.getDatasetType("note"), dataId: {}, run: "outside" });
    await butler.ingest([{ path: outside, refs }], { transfer: "direct" });
  });
  return root;
}

/** Serves repositories, and keeps what the server logs. */
export async function serve(repositories: Record<string, string>, options: ServeOptions = {}) {
  const log: string[] = [];
  const note = (line: string) => void log.push(line);
  const server = await serveRepositories(repositories, {
    tokens: [TOKEN],
    onRequest: note,
    onWarning: note,
    ...options,
  });
  const base = (name = "main") => `${server.url}/api/butler/repo/${name}`;
  const send = (path: string, body?: unknown, { token = TOKEN, name = "main", ...more }: Sending = {}) =>
    fetch(`${base(name)}/v1/${path}`, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
      ...(body !== undefined && { method: "POST", body: typeof body === "string" ? body : JSON.stringify(body) }),
      redirect: "manual",
      ...more,
    });
  return { server, log, base, send, open: (options = {}) => Butler.open(base(), { token: TOKEN, ...options }) };
}

type Sending = RequestInit & { token?: string; name?: string };
export type Served = Awaited<ReturnType<typeof serve>>;

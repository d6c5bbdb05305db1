import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { Butler, DatasetRef } from "../../src/index.ts";
import { parseTokenFile, serveRepositories } from "../../src/server/index.ts";
import { cam } from "../registry/fixture.ts";
import { makeRepository, type Served, serve, sharedScratch, TOKEN } from "./fixture.ts";

const LIMITED = "a-token-for-one-repository";
const SECOND = "a-token-of-someone-else";

const folder = sharedScratch();
let root: string;
let served: Served;
/** A request for each route, as our client and Python's send them. */
const requests: { path: string; body?: string }[] = [];
let statsId: string;

beforeAll(async () => {
  root = await makeRepository(folder);
  served = await serve({ main: root, other: root }, { tokens: [TOKEN, { token: LIMITED, repositories: ["other"] }] });
  await using butler = await served.open({ collections: "everything" });
  const spy = vi.spyOn(globalThis, "fetch");
  const where =
    "(exposure IN (10..30:2) OR NOT detector IN (0, 5) AND -exposure.exposure_time * 2.0 < 1) AND GLOB(band, '*') " +
    "AND exposure.timespan OVERLAPS (T'2025-03-01', NULL) AND exposure.can_see_sky AND raw.ingest_date != NULL";
  const raws = butler
    .query()
    .joinDataCoordinates([{ ...cam, detector: 0 }])
    .datasets("raw")
    .where(where);
  await raws.orderBy("-exposure").limit(5).toArray();
  await raws.count();
  await raws.where("detector = 9").explainNoResults();
  await butler.queryDimensionRecords("patch", { where: "visit.region OVERLAPS CIRCLE(0, 0, 1)" });
  await butler.registry.queryDatasetAssociations("bias", "calib");
  await butler.get("stats", { detector: 0 });
  await butler.findDataset("bias", { detector: 0, exposure: 10 });
  await butler.existenceOf(await butler.queryDatasets("stats"));
  await butler.registry.queryDatasetTypes("*");
  await butler.registry.getCollectionSummary("best");
  await butler.registry.getCollection("best");
  statsId = (await butler.findDataset("stats", { detector: 0 }))!.id;
  for (const [url, init] of spy.mock.calls) {
    const path = String(url).split("/v1/")[1];
    if (path) requests.push({ path, body: init?.body as string | undefined });
  }
  spy.mockRestore();
  const search = { collections: ["everything"], data_id: { detector: 0 }, default_data_id: cam };
  const bind = { d: { expression_type: "int", value: 0 } };
  const everyType = {
    name: ["*a*"],
    find_first: false,
    where: "detector = :d",
    bind,
    limit: 9,
    with_dimension_records: true,
  };
  const collections = { search: ["everything"], collection_types: [1, 3], flatten_chains: true, include_chains: false };
  requests.push(
    ...["universe", "dataset_type/raw", `dataset/${statsId}?dimension_records=true`, `dataset/${statsId}/download`].map(
      (path) => ({
        path,
      }),
    ),
    { path: "get_file_by_data_id", body: JSON.stringify({ ...search, dataset_type: "stats" }) },
    { path: "query/all_datasets", body: JSON.stringify({ ...search, ...everyType }) },
    { path: "query_collections", body: JSON.stringify(collections) },
  );
  return () => served.server.close();
});

const fileUrl = async (id = statsId, from = served) =>
  (await from.send(`dataset/${id}/download`)).headers.get("location")!;

describe("access", () => {
  it("answers no route without the right token, and logs none", async () => {
    const routes = new Set(
      requests.map(({ path }) => path.replace(/\?.*/, "").replace(/\/([\w-]{36}|raw|bias|stats)/, "")),
    );
    expect(routes.size).toBe(20);
    for (const { path, body } of requests) {
      const statuses = [];
      for (const token of [TOKEN, "", `${TOKEN}x`, TOKEN.slice(1), LIMITED]) {
        const response = await served.send(path, body, { token });
        statuses.push(response.status);
        if (token !== TOKEN) expect(Object.keys(await response.json())).toEqual(["error_type", "detail"]);
        else await response.text();
      }
      expect(statuses, path).toEqual([path.endsWith("download") ? 307 : 200, 401, 401, 401, 403]);
    }
    await served.send(`dataset_type/${TOKEN}?token=${TOKEN}`);
    await expect.poll(() => served.log.at(-1)).toMatch(/GET \S+dataset_type\/… 422 \d+ ms \(token of #1\)/);
    expect(served.log.join("\n")).not.toMatch(/a-token|signature/);
  });

  it("tells nobody which repositories there are but those who may use them", async () => {
    const status = async (name: string, token: string) =>
      (await served.send("universe", undefined, { name, token })).status;
    expect([await status("other", LIMITED), await status("none", LIMITED), await status("none", "")]).toEqual([
      200, 403, 401,
    ]);
    await expect(Butler.open(served.base("none"), { token: TOKEN })).rejects.toMatchObject({
      code: "REPOSITORY_NOT_FOUND",
      message: expect.stringContaining("It has main, other."),
    });
    const config = async (name: string) => (await fetch(`${served.base(name)}/butler.yaml`)).text();
    expect(await config("main")).toBe(await config("none"));
    expect(await (await fetch(`${served.server.url}/health`)).json()).toEqual({ status: "ok" });
  });

  it("reads tokens from a file as people save it", () => {
    const text = "\ufeff# Our group\r\nfirst\r\n\r\n  second\tdr1, dr2  # Ann\r\nthird # Bo";
    expect(parseTokenFile(Buffer.from(text))).toEqual([
      { token: "first", label: "line 2" },
      { token: "second", repositories: ["dr1", "dr2"], label: "line 4" },
      { token: "third", label: "line 5" },
    ]);
  });

  it.each([
    [{ host: "0.0.0.0" }, /unencrypted/],
    [{ behindProxy: true, tokens: ["short"] }, /could be guessed/],
    [{ tokens: [] }, /no tokens/],
    [{ tls: { cert: "not", key: "PEM" } }, /TLS certificate and key cannot be used/],
  ])("does not start with %j", async (options, message) => {
    await expect(serveRepositories({ main: root }, options)).rejects.toThrow(message);
  });
});

describe("files", () => {
  it("are sent by ranges, to whoever has an unchanged and unexpired URL", async () => {
    const url = await fileUrl();
    const part = await fetch(url, { headers: { range: "bytes=2-4" } });
    expect([part.status, await part.text(), part.headers.get("content-range")]).toEqual([206, "tec", "bytes 2-4/12"]);
    expect((await fetch(url, { method: "HEAD" })).headers.get("content-length")).toBe("12");
    const changed = [url.replace("left", "right"), url.replace("/main/", "/other/"), url.replace(/\?.*/, "")];
    for (const [name, value] of new URL(url).searchParams)
      changed.push(url.replace(`${name}=${value}`, `${name}=${value.slice(0, -1)}${value.endsWith("0") ? 1 : 0}`));
    for (const other of changed)
      expect((await fetch(other, { headers: { authorization: `Bearer ${TOKEN}` } })).status, other).toBe(403);
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 3_602_000);
    onTestFinished(() => clock.mockRestore());
    expect(await (await fetch(url)).json()).toMatchObject({ detail: expect.stringContaining("expired") });
  });

  it("are still read after their URL has expired, since the client renews it", async () => {
    await using butler = await served.open({ collections: "files" });
    const source = await butler.openSource((await butler.findDataset("sources", { visit: 1 }))!);
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 3_602_000);
    onTestFinished(() => clock.mockRestore());
    expect(new TextDecoder().decode(await source.read(source.size - 4, 4))).toBe("PAR1");
    expect(served.log.slice(-4).join("\n")).toMatch(/\.parq 403/);
  });

  it("are sent by any server that has the same token, and by no other", async () => {
    const url = await fileUrl();
    for (const [tokens, status] of [[[SECOND, TOKEN], 200] as const, [[SECOND], 403] as const]) {
      await using twin = (await serve({ main: root }, { tokens })).server;
      expect((await fetch(url.replace(served.server.url, twin.url))).status).toBe(status);
    }
  });

  it("have URLs on the proxy's host, if there is said to be one", async () => {
    const headers = { authorization: `Bearer ${TOKEN}`, "x-forwarded-host": "data.example.org" };
    const urlFrom = async ({ send }: Served) =>
      new URL((await send(`dataset/${statsId}/download`, undefined, { headers })).headers.get("location")!).origin;
    const behind = await serve({ main: root }, { behindProxy: true });
    await using _server = behind.server;
    expect([await urlFrom(behind), await urlFrom(served)]).toEqual(["https://data.example.org", served.server.url]);
  });

  it("are withheld if they are private, have been swapped or removed, or lie outside where that is not allowed", async () => {
    await using writer = await Butler.open(root, { writeable: true });
    const datasetType = await writer.getDatasetType("note");
    const ingest = async (run: string, path: string) => {
      await writer.registry.registerRun(run);
      const refs = new DatasetRef({ datasetType, dataId: {}, run });
      return (await writer.ingest([{ path, refs, extension: ".yaml" }], { transfer: "direct" }))[0]!;
    };
    const [hidden, tokens, plain, secret] = [".hidden.yaml", "tokens.yaml", "plain.yaml", "secret.yaml"].map((name) => {
      writeFileSync(join(folder, name), `name: ${name}\n`);
      return join(folder, name);
    }) as [string, string, string, string];
    const refs = [await ingest("hidden", hidden), await ingest("tokens", tokens), await ingest("plain", plain)];
    const strict = await serve({ main: root }, { privateFiles: [tokens] });
    const closed = await serve({ main: root }, { outsideFiles: false });
    onTestFinished(async () => void (await Promise.all([strict.server.close(), closed.server.close()])));
    const statusOf = async (id: string, from = strict) => (await fetch(await fileUrl(id, from))).status;
    expect(await Promise.all(refs.map(({ id }) => statusOf(id)))).toEqual([404, 404, 200]);
    expect([await statusOf(refs[2]!.id, closed), await statusOf(statsId, closed)]).toEqual([404, 200]);
    expect(await (await strict.send(`get_file/${refs[2]!.id}`)).text()).not.toContain(folder);
    rmSync(plain);
    symlinkSync(secret, plain);
    expect(await statusOf(refs[2]!.id)).toBe(404);
    expect(strict.log.join("\n")).toContain("is not given out: it is outside the repository, and has changed");

    const doomed = await writer.put({}, "note", {}, { run: "files" });
    const url = await fileUrl(doomed.id);
    await writer.pruneDatasets([doomed], { purge: true, unstore: true });
    expect((await fetch(url)).status).toBe(404);
  });
});

describe("requests", () => {
  it("that are mutated at random never make the server fail", async () => {
    const words = [
      "",
      "\0",
      "\ud800",
      "__proto__",
      "htm7",
      "band",
      "visit_definition",
      "raw",
      "bias",
      "*",
      "region",
      "AAAA",
    ];
    const oddities = [...words, null, true, -1, 0.5, 1e300, 2 ** 63, 2 ** 53 + 2, [], {}, [[]]];
    const bodies = requests.filter(({ body }) => body !== undefined);
    const mutation = fc.tuple(fc.nat(), fc.nat(), fc.nat(4));
    const seen = new Set<number>();
    const runs = process.env.SKYBUTLER_LONG_TESTS ? 20_000 : 300;
    for (const [pick, changes] of fc.sample(fc.tuple(fc.nat(), fc.array(mutation, { minLength: 1, maxLength: 2 })), {
      seed: 22,
      numRuns: runs,
      unbiased: true,
    })) {
      const { path, body } = bodies[pick % bodies.length]!;
      const json = JSON.parse(body!);
      for (const [where, what, how] of changes) {
        const places: [Record<string, unknown>, string][] = [];
        const visit = (node: unknown) => {
          for (const [key, child] of Object.entries(typeof node === "object" && node !== null ? node : {})) {
            places.push([node as Record<string, unknown>, key]);
            visit(child);
          }
        };
        visit(json);
        const [holder, key] = places[where % places.length] ?? [{}, ""];
        // A value from under the same key elsewhere usually fits the schema, and so reaches the code behind it.
        const alike = places.filter(([other, name]) => other !== holder && name === key);
        const [donor, name] = alike[what % alike.length] ?? places[what % places.length] ?? [{}, ""];
        if (how === 0) delete holder[key];
        else holder[key] = structuredClone(how < 3 ? oddities[what % oddities.length] : donor[name]);
      }
      const response = await served.send(path, json);
      const text = await response.text();
      seen.add(response.status);
      const hasFailed = ![200, 422].includes(response.status) || text.includes("Its log says why");
      expect(hasFailed, `${path} ${JSON.stringify(json)}\n${text}\n${served.log.slice(-2)}`).toBe(false);
    }
    expect([...seen].sort()).toEqual([200, 422]);
    for (const path of ["dataset/1", "get_file/%00", "dataset_type/%", "dataset_type/%00", "collection_info", "none"])
      expect([404, 422], path).toContain((await served.send(path)).status);
    expect((await served.send("find_dataset", "{")).status).toBe(422);
  });

  it("that are too large or too deep are refused by name", async () => {
    const large = await served.send("find_dataset", " ".repeat(2 << 20));
    expect([large.status, (await large.json()).detail]).toEqual([413, expect.stringContaining("1048576 bytes")]);
    const deep = await served.send("query/any", `{"query":${"[".repeat(100_000)}${"]".repeat(100_000)}}`);
    expect(await deep.json()).toEqual({ error_type: "invalid_query", detail: expect.stringContaining("100 deep") });
  });
});

describe("long queries", () => {
  /** A query over every combination of `size` values of each dimension, which needs no records. */
  function combinations(size: number, dimensions: [governor: string, name: string][]) {
    const uploads = dimensions.map((names) => ({
      type: "upload",
      key: names[1],
      dimensions: names,
      rows: Array.from({ length: size }, (_, value) => ["any", value]),
    }));
    const tree = { dimensions: [], data_coordinate_uploads: Object.fromEntries(uploads.map(({ key }) => [key, []])) };
    return {
      query: { tree, default_data_id: { dataId: {} }, additional_query_inputs: uploads },
      result_spec: { result_type: "data_coordinate", dimensions: dimensions.map(([, name]) => name) },
    };
  }
  const pair = [
    ["instrument", "detector"],
    ["skymap", "tract"],
  ] as [string, string][];
  const vast = combinations(5000, [...pair, ["instrument", "visit_system"]]);
  // It has to try every combination, and finds none.
  const key = (dimension: string) => ({ expression_type: "dimension_key", dimension });
  const sum = {
    expression_type: "binary",
    operator: "+",
    a: key("detector"),
    b: { expression_type: "binary", operator: "+", a: key("tract"), b: key("visit_system") },
  };
  const operands = [[{ predicate_type: "comparison", operator: "<", a: sum, b: { expression_type: "int", value: 0 } }]];
  const endless = {
    ...vast,
    query: { ...vast.query, tree: { ...vast.query.tree, predicate: { operands }, validateGovernorConstraints: false } },
  };

  async function limited(limits: object) {
    const own = await serve({ main: root }, { tokens: [TOKEN, SECOND], limits: { keepAliveSeconds: 0.02, ...limits } });
    onTestFinished(() => own.server.close({ graceSeconds: 0 }));
    return own;
  }

  it("hold up no look-up, count against their token and the server, and end when their client leaves", async () => {
    const { send } = await limited({ queriesPerToken: 1, queriesAtOnce: 1 });
    const reader = (await send("query/execute", endless)).body!.getReader();
    expect(Buffer.from((await reader.read()).value!).toString()).toMatch(/^{"type":"keep-alive"}\n/);
    expect((await send("dataset_type/raw")).status).toBe(200);
    const small = combinations(2, pair);
    const refusals = [await send("query/count", small), await send("query/count", small, { token: SECOND })];
    expect(refusals.map(({ status, headers }) => [status, headers.get("retry-after")])).toEqual([
      [429, "1"],
      [503, "2"],
    ]);
    await reader.cancel();
    await expect.poll(async () => (await send("query/count", small)).json(), { timeout: 30_000 }).toEqual({ count: 4 });
  });

  it("leave a token that has no query to spare its dimension records", async () => {
    const { send, open } = await limited({ queriesPerToken: 1 });
    await using butler = await open();
    const reader = (await send("query/execute", endless)).body!.getReader();
    const dataIds = [10, 20].map((exposure) => ({ ...cam, exposure, detector: 0 }));
    await using direct = await Butler.open(root);
    const [got, wanted] = await Promise.all([butler, direct].map(({ registry }) => registry.expandDataIds(dataIds)));
    expect(got!.map((dataId) => dataId.record("exposure"))).toEqual(wanted!.map((one) => one.record("exposure")));
    const absent = butler.registry.expandDataIds([...dataIds, { ...cam, exposure: 999, detector: 0 }]);
    await expect(absent).rejects.toMatchObject({ code: "DATA_ID_VALUE" });
    await reader.cancel();
  });

  it("keep the connection open while they count, and give the count or the failure after that", async () => {
    const { send, open } = await limited({ querySeconds: 30, keepAliveSeconds: 0.001 });
    expect(await (await send("query/count", combinations(3, pair))).text()).toMatch(/^\n+{"count":9}\n$/);
    const brief = await limited({ querySeconds: 0.005, keepAliveSeconds: 0.001 });
    await using butler = await open();
    await using hurried = await brief.open();
    expect(await butler.query().dataIds(["instrument"]).count()).toBe(2);
    await expect(hurried.query().dataIds(["instrument"]).count()).rejects.toThrow(/after 0.005 s/);
  });

  it("are read no faster than their client takes them", async () => {
    const { send } = await limited({ queriesPerToken: 1 });
    // Some 25 MB, which is more than the sockets between the two can hold.
    const reader = (await send("query/execute", combinations(600, pair))).body!.getReader();
    while (!Buffer.from((await reader.read()).value!).includes("rows"));
    // Meanwhile another token reads as much, in which time a server that did not wait would have finished both.
    await (await send("query/execute", combinations(600, pair), { token: SECOND })).arrayBuffer();
    expect((await send("query/count", combinations(2, pair))).status).toBe(429);
    while (!(await reader.read()).done);
    expect((await send("query/count", combinations(2, pair))).status).toBe(200);
  });

  it("end when their server is killed, even in the middle of a statement", async () => {
    const script = `
      const { serveRepositories } = await import(process.argv[1]);
      const options = { tokens: ["${TOKEN}"], limits: { keepAliveSeconds: 0.05 } };
      console.log((await serveRepositories({ main: process.argv[2] }, options)).url);`;
    const library = new URL("../../dist/server/index.js", import.meta.url).href;
    const server = spawn(process.execPath, ["--input-type=module", "-e", script, library, root], { detached: true });
    let hasEnded = false;
    // The query's process shares the server's standard error, so this event waits for both.
    const ended = once(server, "close").then(() => {
      hasEnded = true;
    });
    onTestFinished(() => void (hasEnded || process.kill(-server.pid!, "SIGKILL")));
    const url = `${String(await once(server.stdout, "data")).trim()}/api/butler/repo/main/v1/query/execute`;
    const post = (body: object) =>
      fetch(url, { method: "POST", headers: { authorization: `Bearer ${TOKEN}` }, body: JSON.stringify(body) });
    // The first query starts the process, and some keep-alives later the second is inside SQLite.
    await (await post(combinations(2, pair))).text();
    const reader = (await post(endless)).body!.getReader();
    for (let lines = 0; lines < 10; lines++) expect((await reader.read()).done).toBe(false);
    server.kill("SIGKILL");
    await ended;
    await expect(async () => {
      while (!(await reader.read()).done);
    }).rejects.toThrow();
  });

  it("end at the time limit, with an error", async () => {
    const { send } = await limited({ querySeconds: 0.1 });
    const lines = (await (await send("query/execute", endless)).text()).trim().split("\n");
    expect(JSON.parse(lines.at(-1)!)).toMatchObject({
      type: "error",
      error: { detail: expect.stringContaining("after 0.1 s") },
    });
  });

  it("finish when the server is told to stop, while new requests are turned away", async () => {
    const { send, server } = await limited({});
    const response = await send("query/execute", combinations(100, pair));
    const closing = server.close();
    const pages = (await response.text())
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect([pages.flatMap(({ rows = [] }) => rows).length, pages.at(-1).end]).toEqual([10_000, true]);
    await closing;
    await expect(send("universe")).rejects.toThrow();
  });
});

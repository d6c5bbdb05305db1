// The client against servers that misbehave. They are stubs of `fetch`, so no request leaves this process.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { inspect } from "node:util";
import { afterEach, describe, expect, it, vi } from "vitest";
import { Butler, DatasetRef, DatasetType, DimensionUniverse, type OpenOptions } from "../../src/index.ts";
import { scratch } from "../butler/fixture.ts";

const SECRET = "a-very-secret-token";
const universe = DimensionUniverse.default();

type Handler = (url: string, body: string) => Response;

/** Stubs a server, and gives the requests that it gets. */
function stub(handle: Handler = () => new Response(null, { status: 500 }), authentication?: string) {
  const requests: { url: string; authorization: string | null }[] = [];
  vi.stubGlobal("fetch", async (given: string | URL, init: RequestInit) => {
    const url = String(given);
    requests.push({ url, authorization: new Headers(init.headers).get("authorization") });
    const config = {
      cls: "lsst.daf.butler.remote_butler.RemoteButler",
      remote_butler: { url: "<butlerRoot>", authentication },
    };
    if (url.endsWith("butler.yaml")) return Response.json(config);
    return url.endsWith("/universe") ? Response.json({ universe: universe.config }) : handle(url, String(init.body));
  });
  return requests;
}

const open = (options: OpenOptions = { token: SECRET }) => Butler.open("https://server.invalid/repo", options);

afterEach(() => {
  vi.unstubAllGlobals();
  vi.unstubAllEnvs();
});

describe("tokens", () => {
  it.each([
    ["https://data.lsst.cloud", "ACCESS_TOKEN", true],
    ["https://usdf-rsp.SLAC.stanford.edu", "ACCESS_TOKEN", true],
    ["https://lsst.cloud.example.invalid", "ACCESS_TOKEN", false],
    ["https://notlsst.cloud", "ACCESS_TOKEN", false],
    ["https://example.invalid/data.lsst.cloud", "ACCESS_TOKEN", false],
    ["http://localhost:1", "ACCESS_TOKEN", false],
    ["https://example.invalid", "BUTLER_RUBIN_ACCESS_TOKEN", true],
    ["http://127.0.0.1:1", "BUTLER_RUBIN_ACCESS_TOKEN", true],
  ])("%s gets %s: %s", async (origin, variable, isSent) => {
    for (const name of ["ACCESS_TOKEN", "BUTLER_RUBIN_ACCESS_TOKEN"]) vi.stubEnv(name, name === variable ? SECRET : "");
    const requests = stub();
    await Butler.open(`${origin}/repo/butler.yaml`);
    const sentTo = requests
      .filter(({ authorization }) => authorization)
      .map(({ url, authorization }) => [url.split("/repo")[1], authorization]);
    expect(sentTo).toEqual(isSent ? [["/v1/universe", `Bearer ${SECRET}`]] : []);
  });

  it("do not cross a network unencrypted, or go to a server of CADC's kind or one that a dataset's URI names", async () => {
    vi.stubEnv("BUTLER_RUBIN_ACCESS_TOKEN", SECRET);
    const plain = stub(() => Response.json({ rows: [] }));
    await expect(Butler.open("http://example.invalid/repo")).rejects.toThrow(/not encrypted/);
    await Butler.getDatasetFromUri(
      `ivo://org.rubinobs/usdac/dp1?repo=https://example.invalid/repo&id=${crypto.randomUUID()}`,
    );
    const cadc = stub(undefined, "cadc");
    await open({});
    expect([...plain, ...cadc].filter(({ authorization }) => authorization)).toEqual([]);
  });

  it.each<[string, Handler]>([
    ["repeats it", () => Response.json({ detail: `Bad token ${SECRET}` }, { status: 403 })],
    [
      "repeats it in a user error",
      () => Response.json({ error_type: "invalid_query", detail: SECRET }, { status: 422 }),
    ],
    ["redirects", () => Response.redirect("https://elsewhere.invalid/login", 302)],
  ])("are in no error when the server %s", async (_, handle) => {
    const requests = stub(handle);
    const error = await (await open()).getDatasetType("raw").catch((thrown) => thrown);
    expect(error.code).toMatch(/SERVER|INVALID_QUERY/);
    expect(inspect(error, { depth: 9 })).not.toContain(SECRET);
    expect(requests.at(-1)!.url).toContain("server.invalid");
    await expect(open({ token: `${SECRET}\nmore` })).rejects.toThrow(/^The token for \S+ holds a space/);
  });
});

describe("files", () => {
  const datasetType = new DatasetType({ name: "note", dimensions: universe.empty, storageClass: "StructuredDataDict" });
  const ref = new DatasetRef({ datasetType, dataId: {}, run: "run" });
  const formatter = "lsst.daf.butler.formatters.yaml.YamlFormatter";
  const datastoreRecords = { formatter, path: "a.yaml", storage_class: "StructuredDataDict", file_size: 5 };
  const serving =
    (url: string, auth: string, file: () => Response): Handler =>
    (asked) =>
      asked.includes("/v1/") ? Response.json({ artifact: { file_info: [{ url, auth, datastoreRecords }] } }) : file();

  it.each(["none", "gafaelfawr", "datastore"])("never get the token, even if their access is %s", async (auth) => {
    const requests = stub(serving("https://files.invalid/a.yaml?sig=1", auth, () => new Response("a: 1\n")));
    expect(await (await open()).get(ref)).toEqual({ a: 1 });
    expect(requests.at(-1)).toEqual({ url: "https://files.invalid/a.yaml?sig=1", authorization: null });
  });

  it("that have one key in two buckets are not taken for one file", async () => {
    const refs = ["one", "two"].map((run) => new DatasetRef({ datasetType, dataId: {}, run }));
    const infoOf = ({ run }: DatasetRef) => ({ ...datastoreRecords, path: `s3://user@${run}/a.yaml`, file_size: 7 });
    stub((url) => {
      if (url.endsWith("file_transfer"))
        return Response.json({ files: Object.fromEntries(refs.map((one) => [one.id, [{ file_info: infoOf(one) }]])) });
      const asked = refs.find(({ id }) => url.endsWith(id))!;
      if (!url.includes("/v1/")) return new Response(`a: ${asked.run}\n`);
      const info = { url: `https://files.invalid/${asked.id}`, datastoreRecords: infoOf(asked) };
      return Response.json({ artifact: { file_info: [info] } });
    });
    const paths = await (await open()).retrieveArtifacts(refs, scratch());
    expect(paths.map((path) => readFileSync(path, "utf8"))).toEqual(["a: one\n", "a: two\n"]);
  });

  it("are fetched once to be retrieved, keep their extension after a question mark, and are not kept if damaged", async () => {
    const checksum = createHash("blake2b512").update("a: 1\n").digest("hex");
    const info = {
      url: "https://files.invalid/a",
      datastoreRecords: { ...datastoreRecords, path: "a?.yaml", checksum },
    };
    const retrieve = async (content: string, folder: string) => {
      const requests = stub((url) =>
        url.includes("/v1/") ? Response.json({ artifact: { file_info: [info] } }) : new Response(content),
      );
      const paths = await (await open()).retrieveArtifacts([ref], folder, { preservePath: false });
      return [paths.map((path) => basename(path)), requests.filter(({ url }) => url === info.url).length];
    };
    expect(await retrieve("a: 1\n", scratch())).toEqual([["a%3F.yaml"], 1]);
    const folder = scratch();
    await expect(retrieve("a: 2\n", folder)).rejects.toMatchObject({ code: "CORRUPT_DATASET" });
    expect(readdirSync(folder)).toEqual([]);
  });

  it("are read only from the web, and a refusal does not show their signature", async () => {
    stub(serving("file:///some/local/file", "none", () => new Response()));
    await expect((await open()).get(ref)).rejects.toThrow(/not on the web/);
    stub(serving("https://files.invalid/a.yaml?Policy=signed", "datastore", () => new Response(null, { status: 401 })));
    const error = await (await open()).get(ref).catch((thrown) => thrown);
    expect(error.message).toMatch(/Its host wants a token/);
    expect(inspect(error, { depth: 9 })).not.toContain("signed");
  });
});

describe("answers", () => {
  const page = `${JSON.stringify({ type: "data_coordinate", rows: [{ dataId: { instrument: "Cam" } }] })}\n`;
  const broken = () =>
    new ReadableStream({
      start: (controller) => controller.enqueue(Buffer.from(page)),
      pull: (controller) => controller.error(new TypeError("terminated")),
    });

  it.each<[string, Handler]>([
    ["breaks off", () => new Response(broken())],
    ["ends within a line", () => new Response(page + page.slice(0, 20))],
    ["lacks the end that was promised", () => new Response(page, { headers: { "skybutler-marks-end": "1" } })],
    ["could hide a break", () => new Response(page, { headers: { connection: "close" } })],
    ["is a web page", () => new Response("<html>\n")],
    [
      "ends in an error",
      () => new Response(`${page}{"type":"error","error":{"error_type":"unknown","detail":"No."}}\n`),
    ],
  ])("are an error, and not a short result, if the stream %s", async (_, handle) => {
    stub(handle);
    await expect((await open()).queryDataIds("instrument")).rejects.toMatchObject({ code: "SERVER" });
  });

  it("are asked for again after the time that a busy server names, but not after its failure", async () => {
    const statuses = [429, 503, 200, 500];
    const requests = stub(() => new Response(page, { status: statuses.shift()!, headers: { "retry-after": "7" } }));
    const butler = await open();
    vi.useFakeTimers({ toFake: ["setTimeout"] });
    try {
      const found = butler.queryDataIds("instrument");
      const counts = [];
      for (const ms of [6_900, 300, 6_700, 500]) {
        await vi.advanceTimersByTimeAsync(ms);
        counts.push(requests.filter(({ url }) => url.endsWith("execute")).length);
      }
      expect([counts, (await found).map(String)]).toEqual([[1, 2, 2, 3], ["{instrument: 'Cam'}"]]);
    } finally {
      vi.useRealTimers();
    }
    await expect(butler.queryDataIds("instrument")).rejects.toMatchObject({ code: "SERVER", status: 500 });
  });

  it("to a long list of data IDs come in parts that Python's server takes, and none is repeated", async () => {
    const sizes: number[] = [];
    stub((_, body) => {
      sizes.push(JSON.parse(body).query.additional_query_inputs[0].rows.length);
      return new Response('{"type":"general","rows":[["Cam",1]]}\n');
    });
    const dataIds = Array.from({ length: 100_001 }, (_, detector) => ({ instrument: "Cam", detector }));
    const found = await (await open()).query().joinDataCoordinates(dataIds).dataIds(["instrument"]).toArray();
    expect([sizes, found.map(String)]).toEqual([[100_000, 1], ["{instrument: 'Cam'}"]]);
  });
});

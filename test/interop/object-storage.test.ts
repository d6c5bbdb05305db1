// S3 and HTTP as storage. Every request goes to servers that this file starts on loopback.
import { randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import {
  Butler,
  checkRepository,
  DatasetRef,
  DatasetType,
  openSource,
  storageFor,
  writeFileAtomically,
} from "../../packages/daf-butler/dist/index.js";
import { QuantumGraph } from "../../packages/pipe-base/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { ours, PEER, peerRepo, scratch, theirs } from "./peer.ts";
import { closedPort, listen, s3Proxy } from "./remote/proxies.ts";

const services = await temporaryServices(["s3"]);
const proxy = await s3Proxy(services.ports.s3!);
afterAll(() => {
  proxy.close();
  return services.remove();
});
const env = { ...services.env, S3_ENDPOINT_URL: proxy.url, SKYBUTLER_CACHE_MB: "0" };
const s3 = storageFor("s3://skybutler");
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0;
const forget = () => Object.assign(proxy, { seen: [], fault: undefined, faults: 0, bytesSent: 0, mostAtOnce: 0 });
/** The test server fails a request now and then by itself, which is then rightly sent again. */
const accepted = () => proxy.seen.filter(({ status }) => status === 200);

beforeEach(() => {
  vi.unstubAllEnvs();
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  forget();
});

async function listed(folder: string) {
  const files: string[] = [];
  for await (const file of s3.list(folder)) files.push(file);
  return files;
}

describe("S3", () => {
  it("keeps empty files and odd names, and tells a missing file from a missing bucket", async () => {
    const location = "s3://skybutler/odd/50% #2 é&+?.txt";
    await s3.write("s3://skybutler/odd/empty", "");
    await s3.write(location, "text");
    await s3.rename(location, `${location}.moved`);
    expect(await listed("s3://skybutler/odd")).toEqual([`${location}.moved`, "s3://skybutler/odd/empty"]);
    expect(await (await openSource("s3://skybutler/odd/empty")).read()).toEqual(new Uint8Array());
    expect(await s3.read(`${location}.moved`, 1, 99)).toEqual(new TextEncoder().encode("ext"));
    expect(await s3.size(location)).toBeUndefined();
    await expect(openSource(location)).rejects.toThrow("There is no file");
    await expect(openSource("s3://absent/file")).rejects.toThrow("no such bucket");
    await expect(s3.remove("s3://skybutler")).rejects.toThrow("is a bucket");
  });

  it("uploads a large file in parts, reads only the ranges asked for, and caches within its limit", async () => {
    const [location, cache] = ["s3://skybutler/large", scratch()];
    const bytes = randomBytes(18e6);
    const buffer = new Uint8Array(1e6);
    function* refilled() {
      for (let at = 0; at < bytes.length; at += buffer.length) {
        bytes.copy(buffer, 0, at);
        yield buffer;
      }
    }
    expect(await writeFileAtomically(location, refilled())).toBe(bytes.length);
    expect(accepted().filter(({ url }) => url.includes("partNumber"))).toHaveLength(3);
    expect(same(await (await openSource(location)).read(), bytes)).toBe(true);

    vi.stubEnv("SKYBUTLER_CACHE_MB", "4").stubEnv("SKYBUTLER_CACHE_DIR", cache);
    writeFileSync(join(cache, "notes.txt"), "not ours");
    const readRange = async (at: number, length: number) => {
      forget();
      expect(same(await (await openSource(location)).read(at, length), bytes.subarray(at, at + length))).toBe(true);
      return proxy.bytesSent;
    };
    expect(await readRange(9e6, 300_000)).toBeLessThan(600_000);
    expect(await readRange(9e6 + 5, 1000)).toBeLessThan(20_000);
    for (let at = 1; at < 18e6; at += 1.5e6) await readRange(at, 1.6e6);
    const held = readdirSync(cache).reduce((sum, name) => sum + statSync(join(cache, name)).size, 0);
    expect([held > 1e6, held <= 4e6, existsSync(join(cache, "notes.txt"))]).toEqual([true, true, true]);

    forget();
    const image = await openSource(location);
    for (let row = 0; row < 100; row++) {
      const at = 2e6 + row * 8000;
      expect(same(await image.read(at, 200), bytes.subarray(at, at + 200))).toBe(true);
    }
    expect(proxy.seen.length).toBeLessThan(10);

    const stale = await openSource(location);
    await s3.write(location, bytes.reverse());
    await readRange(17e6, 1000);
    await expect(stale.read(6e6, 10)).rejects.toThrow("replaced while it was being read");
  });

  it("leaves no object when the content fails part of the way", async () => {
    function* broken() {
      yield new Uint8Array(9e6);
      throw new Error("The formatter failed");
    }
    await expect(s3.write("s3://skybutler/broken", broken())).rejects.toThrow("The formatter failed");
    expect(proxy.seen.at(-1)).toMatchObject({ method: "DELETE", url: expect.stringContaining("uploadId") });
    expect(await s3.size("s3://skybutler/broken")).toBeUndefined();
  });

  it("lists in pages, removes in batches, and limits the requests under way", async () => {
    const files = Array.from({ length: 1010 }, (_, index) => `s3://skybutler/many/${String(index).padStart(4, "0")}`);
    await Promise.all(files.map((file) => s3.write(file, "x")));
    expect(proxy.mostAtOnce).toBeLessThanOrEqual(33);
    expect(await listed("s3://skybutler/many")).toEqual(files);
    forget();
    await Promise.all(files.map((file) => s3.remove(file)));
    expect(accepted().map(({ method }) => method)).toEqual(["POST", "POST"]);
    expect(await listed("s3://skybutler/many")).toEqual([]);
  });

  it("waits out 503s and broken answers, and names a server that never answers", async () => {
    proxy.fault = () => (proxy.faults < 3 ? "busy" : undefined);
    await s3.write("s3://skybutler/patient", "x".repeat(1000));
    proxy.fault = () => (proxy.faults < 5 ? "cut" : undefined);
    expect(await s3.read("s3://skybutler/patient", 0, 1000)).toHaveLength(1000);
    expect(proxy.faults).toBe(5);

    proxy.fault = () => "busy";
    const words = ["query-collections", "s3://skybutler/repo"];
    const busy = await ours("butler", words, { env: { ...env, SKYBUTLER_STORAGE_PATIENCE: "0.3" }, mayFail: true });
    expect(busy.stderr).toContain(`${proxy.url} still answers 503`);
    const port = await closedPort();
    const S3_ENDPOINT_URL = `http://me:hunter2@127.0.0.1:${port}`;
    const { stderr } = await ours("butler", words, { env: { ...env, S3_ENDPOINT_URL }, mayFail: true });
    expect(stderr).toContain(`http://127.0.0.1:${port} does not answer (ECONNREFUSED)`);
    expect(stderr).not.toContain("hunter2");
  });

  it("holds a repository that both implementations ingest into, read and prune", async () => {
    const [root, folder] = ["s3://skybutler/shared", scratch()];
    const config = { registry: { db: `sqlite:///${folder}/gen3.sqlite3` } };
    await using butler = await Butler.create(root, { config, override: true });
    await butler.registry.insertDimensionData(
      "instrument",
      [..."ABCD"].map((name) => ({ name })),
    );
    const dimensions = butler.dimensions.conform(["instrument"]);
    const datasetType = new DatasetType({ name: "note", dimensions, storageClass: "StructuredDataDict" });
    await butler.registerDatasetType(datasetType);
    await butler.registry.registerRun("a run");
    await butler.put({ from: "A" }, "note", { instrument: "A" }, { run: "a run" });
    for (const [instrument, transfer] of [
      ["B", "move"],
      ["C", "direct"],
    ] as const) {
      const path = `s3://skybutler/incoming/night 1/${instrument}.yaml`;
      await s3.write(path, `from: ${instrument}\n`);
      const refs = new DatasetRef({ datasetType, dataId: { instrument }, run: "a run" });
      await butler.ingest([{ path, refs }], { transfer });
    }
    const program = `
import sys
from lsst.daf.butler import Butler
butler = Butler.from_config(sys.argv[1], run="a run")
print(*(butler.get("note", instrument=name)["from"] for name in "ABC"))
butler.put({"from": "D"}, "note", instrument="D")`;
    expect((await theirs("python", ["-c", program, root], { env })).stdout).toBe("A B C\n");
    expect(await butler.get("note", { instrument: "D" }, { collections: ["a run"] })).toEqual({ from: "D" });
    expect(await checkRepository(butler)).toMatchObject({ checked: 4, ok: true, stray: [] });
    await butler.removeRuns(["a run"]);
    expect(await listed(root)).toEqual([`${root}/butler.yaml`]);
    expect(await listed("s3://skybutler/incoming")).toEqual(["s3://skybutler/incoming/night 1/C.yaml"]);
  });

  it("holds a graph, of which one quantum is read without the rest", async () => {
    const location = "s3://skybutler/graphs/medium.qg";
    const plan = [
      "-p",
      join(PEER, "pipelines/survey.yaml"),
      "-i",
      "Cam/defaults",
      "--output-run",
      "out",
      "-q",
      location,
    ];
    await ours(
      "pipetask",
      ["qgraph", "-b", await peerRepo("medium"), ...plan, "-d", "instrument='Cam' AND skymap='tiles'"],
      { env },
    );
    const { nodeId, dataId } = (await QuantumGraph.loadUri(location)).node(1500);
    forget();
    const one = await QuantumGraph.loadUri(location, { nodes: [nodeId] });
    expect([one.size, one.node(0).dataId.required]).toEqual([1, dataId.required]);
    expect(proxy.bytesSent).toBeLessThan((await s3.size(location))! / 2);
  });
});

describe("HTTP", () => {
  /** Serves a folder, after one 503. */
  async function serve(folder: string, { ranges }: { ranges: boolean }) {
    const state = { requests: 0, bytesSent: 0 };
    const server = createServer(({ url, headers }, answer) => {
      const file = join(folder, decodeURIComponent(url!.split("?")[0]!));
      if (state.requests++ === 0) return void answer.writeHead(503).end();
      if (file.endsWith("private")) return void answer.writeHead(403).end();
      if (!existsSync(file)) return void answer.writeHead(404).end();
      const whole = readFileSync(file);
      const [first, last] = headers.range!.match(/\d+/g)!.map(Number) as [number, number];
      const body = ranges ? whole.subarray(first, last + 1) : whole;
      if (ranges)
        answer.writeHead(206, { "content-range": `bytes ${first}-${first + body.length - 1}/${whole.length}` });
      state.bytesSent += body.length;
      answer.end(body);
    });
    onTestFinished(() => {
      server.closeAllConnections();
      server.close();
    });
    return Object.assign(state, { url: `http://127.0.0.1:${await listen(server)}` });
  }

  it.each([true, false])("reads ranges from a server that honours them: %s", async (ranges) => {
    const [folder, bytes] = [scratch(), randomBytes(3e6)];
    writeFileSync(join(folder, "a b.fits"), bytes);
    const site = await serve(folder, { ranges });
    const source = await openSource(`${site.url}/a b.fits?signature=1`);
    expect(source.size).toBe(3e6);
    expect(same(await source.read(2e6, 100), bytes.subarray(2e6, 2e6 + 100))).toBe(true);
    expect(site.bytesSent).toBeLessThanOrEqual(ranges ? 300_000 : 3e6);
    await expect(openSource(`${site.url}/absent`)).rejects.toThrow("There is no file");
    await expect(openSource(`${site.url}/private?secret`)).rejects.toThrow(
      /private: the server answers 403 Forbidden\.$/,
    );
  });

  it("serves a datastore for reading, and refuses to write", async () => {
    const repo = await peerRepo("small");
    const { url } = await serve(repo, { ranges: true });
    const config = readFileSync(join(repo, "butler.yaml"), "utf8").replace("///<butlerRoot>", `///${repo}`);
    writeFileSync(join(repo, "remote.yaml"), config);
    await using local = await Butler.open(repo);
    await using butler = await Butler.open(`${url}/remote.yaml`, { writeable: true });
    const [ref] = await butler.queryDatasets("raw", { collections: ["Cam/raw/all"] });
    expect(await butler.getURI(ref)).toContain(`${url}/Cam/raw/all/`);
    expect(await butler.get(ref)).toEqual(await local.get(ref));
    await expect(butler.put({}, "raw", ref.dataId, { run: "refcats" })).rejects.toThrow("HTTP is read-only");
  });
});

// S3 and HTTP as storage. Every request goes to servers that this file starts on loopback.
import { createHash, randomBytes } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { cutOut, FitsHeader, openFitsImage, writeFitsImage } from "../../packages/analysis-tools/dist/index.js";
import { makeBench } from "../../packages/ctrl-mpexec/test/bench.ts";
import { Butler, openSource, storageFor } from "../../packages/daf-butler/dist/index.js";
import { writeFileAtomically } from "../../packages/daf-butler/dist/internal.js";
import { QuantumGraph } from "../../packages/pipe-base/dist/index.js";
import { temporaryServices } from "../../scripts/services.mjs";
import { ours, scratch } from "../programs.ts";
import { notesRepository } from "./notes.ts";
import { BUSY, closedPort, listen, refusal, s3Proxy } from "./proxies.ts";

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
    const written = files.slice(-100);
    await Promise.all(written.map((file) => s3.write(file, "x")));
    expect(proxy.mostAtOnce).toBeLessThanOrEqual(33);
    forget();
    expect([await listed("s3://skybutler/many"), accepted().length]).toEqual([written, 3]);
    forget();
    await Promise.all(files.map((file) => s3.remove(file)));
    expect(accepted().map(({ method }) => method)).toEqual(["POST", "POST"]);
    expect(await listed("s3://skybutler/many")).toEqual([]);
  });

  it("waits out 503s and broken answers, and names a server that never answers", async () => {
    proxy.fault = () => (proxy.faults < 3 ? BUSY : undefined);
    await s3.write("s3://skybutler/patient", "x".repeat(1000));
    proxy.fault = () => (proxy.faults < 5 ? "cut" : undefined);
    expect(await s3.read("s3://skybutler/patient", 0, 1000)).toHaveLength(1000);
    expect(proxy.faults).toBe(5);

    proxy.fault = () => BUSY;
    const words = ["query-collections", "s3://skybutler/repo"];
    const busy = await ours("butler", words, { env: { ...env, SKYBUTLER_STORAGE_PATIENCE: "0.3" }, mayFail: true });
    expect(busy.stderr).toContain(`${proxy.url} still answers 503`);
    const port = await closedPort();
    const S3_ENDPOINT_URL = `http://me:hunter2@127.0.0.1:${port}`;
    const { stderr } = await ours("butler", words, { env: { ...env, S3_ENDPOINT_URL }, mayFail: true });
    expect(stderr).toContain(`http://127.0.0.1:${port} does not answer (ECONNREFUSED)`);
    expect(stderr).not.toContain("hunter2");
  });

  it("sends a checksum that every service knows, and copies in parts what is too large for one request", async () => {
    await s3.write("s3://skybutler/huge", "text");
    const { headers } = proxy.seen[0];
    expect(headers["content-md5"]).toBe(createHash("md5").update("text").digest("base64"));
    expect(Object.keys(headers).filter((name) => name.includes("checksum"))).toEqual([]);
    proxy.fault = ({ method, url }) => {
      if (method === "HEAD") return { status: 200, headers: { "content-length": String(5.5 * 2 ** 30) } };
      if (url.includes("partNumber")) return { status: 200, body: "<CopyPartResult><ETag>1</ETag></CopyPartResult>" };
      if (url.includes("uploadId"))
        return { status: 200, body: "<CompleteMultipartUploadResult><ETag>1</ETag></CompleteMultipartUploadResult>" };
      return method === "PUT" ? refusal(400, "InvalidRequest") : undefined;
    };
    await s3.copy("s3://skybutler/huge", "s3://skybutler/huge-copy");
    expect(proxy.seen.flatMap(({ headers }) => headers["x-amz-copy-source-range"] ?? []).sort()).toEqual(
      [0, 1, 2, 3, 4, 5].map((n) => `bytes=${n * 2 ** 30}-${Math.min(n + 1, 5.5) * 2 ** 30 - 1}`).sort(),
    );
  });

  it("tells an upload whose last answer was lost from one that the service has dropped", async () => {
    const isLast = ({ method, url }) => method === "POST" && url.includes("uploadId");
    proxy.fault = (seen) => (!isLast(seen) ? undefined : proxy.faults === 0 ? "cut" : refusal(404, "NoSuchUpload"));
    expect(await s3.write("s3://skybutler/unsure", new Uint8Array(8.5e6))).toBe(8.5e6);
    expect(proxy.faults).toBe(2);
    await expect(s3.write("s3://skybutler/unsure", new Uint8Array(8.5e6))).rejects.toThrow("NoSuchUpload");
  });

  it("reads the failures that come inside a 200, and keys that a listing escapes", async () => {
    const [kept, gone] = ["s3://skybutler/mixed/kept", "s3://skybutler/mixed/gone"];
    await s3.write(kept, "text");
    const notDeleted = (code: string) =>
      `<DeleteResult><Error><Key>mixed/kept</Key><Code>${code}</Code></Error></DeleteResult>`;
    const answer = (...bodies: string[]) => {
      proxy.fault = () => (bodies.length > 0 ? { status: 200, body: bodies.shift() } : undefined);
    };
    answer(refusal(200, "InternalError").body!);
    await s3.copy(kept, gone);
    expect(await s3.size(gone)).toBe(4);
    answer(notDeleted("InternalError"), notDeleted("AccessDenied"));
    expect(await Promise.allSettled([kept, gone].map((file) => s3.remove(file)))).toMatchObject([
      { reason: { message: expect.stringContaining("AccessDenied") } },
      { status: "fulfilled" },
    ]);
    const page = "<ListBucketResult><EncodingType>url</EncodingType><Contents><Key>mixed/a+b%2B%01</Key></Contents>";
    answer(page.slice(0, -5), `${page}</ListBucketResult>`);
    expect(await listed("s3://skybutler/mixed")).toEqual(["s3://skybutler/mixed/a b+\x01"]);
    proxy.fault = () => refusal(403, "AccessDenied");
    await expect(s3.size(kept)).rejects.toThrow("may list and use the bucket");
  });

  it("removes one at a time from a service that has no batches", async () => {
    // Another spelling of the endpoint, so that what is learnt of it stays with this test.
    vi.stubEnv("S3_ENDPOINT_URL", `${proxy.url}/`);
    const files = ["s3://skybutler/single/a", "s3://skybutler/single/b"];
    for (const file of files) await s3.write(file, "x");
    proxy.fault = ({ method }) => (method === "POST" ? refusal(501, "NotImplemented") : undefined);
    await Promise.all(files.map((file) => s3.remove(file)));
    expect([proxy.faults, await listed("s3://skybutler/single")]).toEqual([1, []]);
  });

  it("cuts a box out of a FITS image without fetching the image", async () => {
    const [width, height, box] = [1000, 1500, { x: 300, y: 900, width: 40, height: 50 }];
    const pixels = Float32Array.from({ length: width * height }, (_, index) => index);
    await s3.write(
      "s3://skybutler/image.fits",
      writeFitsImage({ width, height, planes: 1, pixels, header: new FitsHeader([]) }),
    );
    forget();
    const cut = await cutOut(await openFitsImage(await openSource("s3://skybutler/image.fits")), box);
    expect([...cut.pixels]).toEqual(
      Array.from({ length: 2000 }, (_, n) => (900 + Math.floor(n / 40)) * width + 300 + (n % 40)),
    );
    expect(proxy.bytesSent).toBeLessThan(pixels.byteLength / 10);
    expect(proxy.seen.length).toBeLessThan(8);
  });

  it("holds a table of files to ingest, and an export", async () => {
    const [first, second] = [join(scratch(), "repo"), join(scratch(), "repo")];
    await (await notesRepository(first, {}, ["A"])).butler.close();
    await s3.write("s3://skybutler/delivery/a.yaml", "from: A\n");
    await s3.write("s3://skybutler/delivery/files.csv", "file,instrument\na.yaml,A\n");
    const table = ["s3://skybutler/delivery/files.csv", "--prefix", "s3://skybutler/delivery"];
    await ours("butler", ["ingest-files", first, "note", "notes", ...table], { env });
    const exporting = ["export", first, "s3://skybutler/exported/", "--collections", "notes"];
    await ours("butler", exporting, { env });
    expect((await ours("butler", exporting, { env, mayFail: true })).stderr).toContain("exported/export.yaml exists");
    await using butler = await Butler.create(second);
    await butler.import({ directory: "s3://skybutler/exported" });
    expect(await butler.get("note", { instrument: "A" }, { collections: ["notes"] })).toEqual({ from: "A" });
  });

  it("holds a graph, of which one quantum is read without the rest", async () => {
    const location = "s3://skybutler/graphs/medium.qg";
    await (await (await makeBench({ detectors: 2000 })).plan()).saveUri(location);
    const { nodeId, dataId } = (await QuantumGraph.loadUri(location)).node(1500);
    forget();
    const one = await QuantumGraph.loadUri(location, { nodes: [nodeId] });
    expect([one.size, one.node(0).dataId.required]).toEqual([1, dataId.required]);
    expect(proxy.bytesSent).toBeLessThan((await s3.size(location))! / 2);
  });
});

describe("HTTP", () => {
  async function site(listener: RequestListener) {
    const server = createServer(listener);
    onTestFinished(() => {
      server.closeAllConnections();
      server.close();
    });
    return `http://127.0.0.1:${await listen(server)}`;
  }

  /** Serves a folder, after one 503. */
  async function serve(folder: string, { ranges }: { ranges: boolean }) {
    const state = { requests: 0, bytesSent: 0 };
    const url = await site(({ url, headers }, answer) => {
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
    return Object.assign(state, { url });
  }

  const content = randomBytes(600_000);
  const rangeIn = (header = "") => header.match(/\d+/g)?.map(Number) as [number, number] | undefined;
  /** Sends `content`, or the part of it from `first` to `last`. */
  const part = (first: number, last: number, size: string | number = content.length) => ({
    status: 206,
    headers: { "content-range": `bytes ${first}-${Math.min(last, content.length - 1)}/${size}` },
    body: content.subarray(first, last + 1),
  });
  const packed = gzipSync(content);

  it.each(
    Object.entries({
      "sends less than was asked for": (first, last) => part(first, Math.min(last, first + 50_000)),
      "sends more than was asked for": (first, last) => part(Math.max(0, first - 100), last + 100),
      "does not know the size": (first, last) => part(first, last, "*"),
      "keeps the file compressed": (first, last) => ({
        status: 206,
        headers: { "content-encoding": "gzip", "content-range": `bytes ${first}-${last}/${packed.length}` },
        body: packed.subarray(first, last + 1),
      }),
    }),
  )("reads the right bytes from a server that %s", async (_, answerTo) => {
    const url = await site(({ headers }, answer) => {
      const range = rangeIn(headers.range);
      if (!range) return void answer.writeHead(200, { "content-encoding": "gzip" }).end(packed);
      const { status, headers: own, body } = answerTo(...range);
      answer.writeHead(status, own).end(body);
    });
    const source = await openSource(`${url}/file`);
    expect([source.size, await storageFor(url).size(`${url}/file`)]).toEqual([content.length, content.length]);
    expect(same(await source.read(300_000, 99), content.subarray(300_000, 300_099))).toBe(true);
    expect(same(await source.read(), content)).toBe(true);
  });

  it("follows a redirect without the password, waits as long as it is asked to, and keeps secrets out of errors", async () => {
    const seen: [string | undefined, number][] = [];
    const mirror = await site(({ url, headers }, answer) => {
      seen.push([headers.authorization, performance.now()]);
      if (url!.includes("absent")) answer.writeHead(404).end();
      else answer.writeHead(seen.length === 2 ? 429 : 200, { "retry-after": "1" }).end("text");
    });
    const front = await site(({ url, headers }, answer) => {
      seen.push([headers.authorization, performance.now()]);
      answer.writeHead(302, { location: mirror + url }).end();
    });
    const url = front.replace("//", "//me:hunter2€@");
    expect((await openSource(`${url}/file`)).size).toBe(4);
    expect(seen.slice(0, 2).map(([given]) => given)).toEqual([
      `Basic ${Buffer.from("me:hunter2€").toString("base64")}`,
      undefined,
    ]);
    expect(seen[2][1] - seen[1][1]).toBeGreaterThan(1000);
    await expect(openSource(`${url}/absent?X-Amz-Signature=hunter2`)).rejects.toThrow(/^(?!.*hunter2)There is no file/);
  });

  it("caches nothing under a date, which may stay the same when the file changes", async () => {
    vi.stubEnv("SKYBUTLER_CACHE_MB", "10").stubEnv("SKYBUTLER_CACHE_DIR", scratch());
    const url = await site((request, answer) => {
      const { status, headers, body } = part(...rangeIn(request.headers.range)!);
      answer.writeHead(status, { ...headers, "last-modified": new Date(0).toUTCString() }).end(body);
    });
    await (await openSource(`${url}/file`)).read();
    content.reverse();
    onTestFinished(() => void content.reverse());
    expect(same(await (await openSource(`${url}/file`)).read(), content)).toBe(true);
  });

  it.each([true, false])("reads ranges from a server that honours them: %s", async (ranges) => {
    const [folder, bytes] = [scratch(), randomBytes(3e6)];
    writeFileSync(join(folder, "a b.fits"), bytes);
    const served = await serve(folder, { ranges });
    const source = await openSource(`${served.url}/a b.fits?signature=1`);
    expect(source.size).toBe(3e6);
    expect(same(await source.read(2e6, 100), bytes.subarray(2e6, 2e6 + 100))).toBe(true);
    expect(served.bytesSent).toBeLessThanOrEqual(ranges ? 300_000 : 3e6);
    await expect(openSource(`${served.url}/absent`)).rejects.toThrow("There is no file");
    await expect(openSource(`${served.url}/private?secret`)).rejects.toThrow(
      /private: the server answers 403 Forbidden\.$/,
    );
  });

  it("serves a datastore for reading, and refuses to write", async () => {
    const { repo, file } = await makeBench();
    const { url } = await serve(repo, { ranges: true });
    const config = readFileSync(join(repo, "butler.yaml"), "utf8").replace("///<butlerRoot>", `///${repo}`);
    writeFileSync(join(repo, "remote.yaml"), config);
    await using local = await Butler.open(repo);
    await using butler = await Butler.open(`${url}/remote.yaml`, { writeable: true });
    const [ref] = await butler.queryDatasets("raw", { collections: ["raws"] });
    expect(await butler.getURI(ref)).toContain(`${url}/raws/`);
    expect(await butler.get(ref)).toEqual(await local.get(ref));
    await butler.registry.registerRun("other");
    await expect(butler.put({}, "raw", ref.dataId, { run: "other" })).rejects.toThrow("HTTP is read-only");

    const plan = join(scratch(), "plan.qg");
    const words = ["-p", file, "-i", "raws", "--output-run", "out", "-q", plan];
    const { stdout, stderr } = await ours("pipetask", [
      "qgraph",
      "-b",
      `${url.replace("//", "//me:hunter2@")}/remote.yaml`,
      ...words,
    ]);
    const { header } = await QuantumGraph.loadUri(plan);
    expect(header.command).toContain("/remote.yaml");
    expect(stdout + stderr + JSON.stringify(header)).not.toContain("hunter2");
  });
});
